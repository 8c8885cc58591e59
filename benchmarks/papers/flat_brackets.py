"""Why the paper's bracket method gets far fewer whole sentences right here than it reports."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import spacy

from benchmarks import harness
from benchmarks.harness import Setup, percent
from spacy_mbl.arrays.flat import starts_of, sum_runs
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.progress import silent
from spacy_mbl.pipeline.brackets.scoring import PUNCTUATION
from spacy_mbl.tasks.brackets.parser import Parser
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents, read_marks, write_marks, write_sequences
from spacy_mbl.tasks.chunking.span_task import SPANS
from spacy_mbl.text.labelled_text import TAGS, Text


def measure(setup: Setup) -> None:
    pipe: Any = (nlp := spacy.blank("xx")).add_pipe("mbl_brackets")
    train, test = (
        pipe._read(harness.gold_docs(nlp, setup.data / f"ptb-sample/{part}.mrg"))
        for part in ("train", "test")
    )
    quarter = train.select(train.sentences()[: len(train.starts) // 4])
    bare = [_without_unary(text) for text in (train, test)]
    trials = {
        "Our trees": (train, test),
        "A quarter of the training data": (quarter, test),
        "No unary brackets, as in the paper's example": bare,
        "The same, with no punctuation": [_without_unary(_without_marks(t)) for t in (train, test)],
        **{
            f"No unary brackets, sentences of up to {n} words": (bare[0], _short(bare[1], n))
            for n in (20, 12)
        },
    }
    rows = [[name, *_scores(*texts)] for name, texts in trials.items()]
    header = ["", "Words right, %", "Sentences right, %", "The same if errors were independent, %"]
    setup.report("The paper's bracket method under other conditions", [*header, "Sentences"], rows)


def _scores(train: Text, test: Text) -> list[object]:
    (parser := Parser(BracketSettings.from_config({"preset": "paper"}))).fit(train, silent)
    found = parser.model.parse(parser.columns.store(test)[1])
    gold = read_marks(test.layers[SPANS], Symbols(first=0))
    right = np.equal(
        *(np.array(write_sequences(some, test.starts), object) for some in (found, gold))
    )
    lengths = np.diff(test.starts)
    whole = sum_runs(right.astype(np.intp), test.starts) == lengths
    return [
        *map(percent, (right.mean(), whole.mean(), (right.mean() ** lengths).mean())),
        len(lengths),
    ]


def _without_unary(text: Text) -> Text:
    """Return the trees with one pair of brackets for each stretch of several words, and for each
    sentence."""
    trees = read_marks(text.layers[SPANS], names := Symbols[str](first=0))
    is_new = np.diff(trees.firsts, prepend=-1).astype(bool) | np.diff(
        trees.lasts, prepend=-1
    ).astype(bool)
    is_root = np.isin(trees.firsts, text.starts) & np.isin(trees.lasts + 1, text.starts)
    kept = trees.take(np.flatnonzero(is_new & (is_root | (trees.lasts > trees.firsts))))
    return replace(text, layers={**text.layers, SPANS: write_marks(kept, len(text.words), names)})


def _without_marks(text: Text) -> Text:
    trees = read_marks(text.layers[SPANS], names := Symbols[str](first=0))
    is_word = [tag not in PUNCTUATION for tag in text.layers[TAGS]]
    places = starts_of(is_word)
    trees = Constituents(
        places[trees.firsts].astype(np.intp),
        places[trees.lasts + 1].astype(np.intp) - 1,
        trees.labels,
    )
    marks = write_marks(trees.take(np.flatnonzero(trees.lasts >= trees.firsts)), places[-1], names)
    words, tags = (list(compress(some, is_word)) for some in (text.words, text.layers[TAGS]))
    return Text(words, np.unique(places[text.starts]), {TAGS: tags, SPANS: marks})


def _short(text: Text, most: int) -> Text:
    return text.select([some for some in text.sentences() if some.stop - some.start <= most])
