"""The bracket predictor: one well-formed tree for each sentence, whatever the learner says."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.corrections import Matches
from spacy_mbl.explanations.overruled import CorrectionExplanation, Explanation, in_sequence
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import SentenceReader, Sentences
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.sequences import cut_long
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.brackets.boundaries import KINDS, OFFSETS, boundary_labels
from spacy_mbl.tasks.brackets.cascade import Cascade
from spacy_mbl.tasks.brackets.columns import OWN, word_columns
from spacy_mbl.tasks.brackets.explanation import BracketExplanation
from spacy_mbl.tasks.brackets.flat import FlatPredictor
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import (
    Constituents,
    read_marks,
    with_roots,
    write_marks,
    write_sequences,
)
from spacy_mbl.tasks.chunking.span_task import SPANS, SpanTask
from spacy_mbl.text.labelled_text import Text

UNLABELLED = "X"


class Parser(SpanTask[BracketSettings]):
    """Finds trees, by the cascade or the paper's method. It learns from what `write_marks` gives.

    Type 0 is the label of a root that the learner did not make.
    """

    def __init__(self, settings: BracketSettings) -> None:
        super().__init__(settings)
        self.labelled = settings.learner is None
        self.marks: Symbols[str] = Symbols(first=0)  # of corrected words
        self.model: Cascade | FlatPredictor
        if self.labelled:
            others = ["tag", *OWN, *settings.decisions()]
            self.columns = WordColumns(
                word_columns([*settings.columns(), *settings.rule_columns()]), others=others
            )
            self.model = Cascade(settings, self.columns, self.types)
        else:
            self.columns = WordColumns(settings.columns(), others=["tag"])
            self.model = FlatPredictor(settings, self.columns)
        self.reader = SentenceReader(self.columns, [self.marks])
        self.reader.votes = VoteColumns.if_named(settings, self.columns, KINDS, OFFSETS)

    def fit(self, text: Text, progress: Progress) -> None:
        roots = [text.layers[SPANS][first].split("\t")[1:2] for first in text.starts[:-1]]
        commonest = Counter(label for root in roots for label in root).most_common(1)
        self.types.add([commonest[0][0] if self.labelled and commonest else UNLABELLED])
        self.reader.fit(text, usual_case=self.settings.usual_case)
        self._fit_heads(text, trees := self._trees(text))
        labels = partial(boundary_labels, trees, len(text.words), self.types)
        self.held_out = self.model.fit(self._store(text, labels, progress), trees, progress)

    def learn(self, text: Text) -> None:
        trees = self._trees(text)
        labels = partial(boundary_labels, trees, len(text.words), self.types)
        self.model.add(self._store_lesson(text, labels), trees)
        marks = self.marks.encode(write_marks(trees, len(text.words), self.types), grow=True)
        self.reader.remember(text, marks[:, None])

    def spans(self, sentences: Sentences) -> Constituents:
        trees = self.model.parse(_in_pieces(sentences).sequences)
        if len(sentences.corrected.places):
            places, taught = self.reader.corrections.labelled(self._corrected(sentences))
            firsts, lasts, labels = read_marks(self.marks.decode(taught), self.types)
            kept = trees.take(np.flatnonzero(~np.isin(trees.firsts, places)))
            trees = Constituents.join([kept, Constituents(places[firsts], places[lasts], labels)])
        return with_roots(trees, sentences.starts, 0)

    def explain(self, sentences: Sentences, word: int) -> Explanation | BracketExplanation:
        trees = self.spans(sentences)
        label = write_sequences(trees, sentences.starts)[word]
        if self.labelled:
            opened = self.types.decode(trees.labels[trees.firsts == word])
            label = " ".join([label.rstrip("("), *(f"({name}" for name in opened)]).strip()
        if corrected := self.reader.corrections.sentence_at(self._corrected(sentences), word):
            return CorrectionExplanation(label, corrected)
        local = self.model.explain(*_in_pieces(sentences).around(word))
        if isinstance(local, BracketExplanation):
            return replace(local, label=label)
        return in_sequence(label, local)

    def _trees(self, text: Text) -> Constituents:
        names = self.types if self.labelled else Symbols[str](first=0)
        trees = read_marks(text.layers[SPANS], names)
        trees.labels[:] *= self.labelled
        return with_roots(trees, text.starts, 0)

    def _corrected(self, sentences: Sentences) -> Matches:
        """Return the trees of the corrected sentences. A corrected tree is no part of another's."""
        return self.reader.corrections.whole_sentences(sentences.corrected, sentences.starts)

    def stacks(self) -> Mapping[str, Stack]:
        return {"": self.model.stack}

    def parts(self) -> Mapping[str, Any]:
        return {"types": self.types, "marks": self.marks, "input": self.reader, "model": self.model}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(self.types, "it has no labels")
        corrections = self.reader.corrections
        require((corrections.labels >= 0).all(), "a corrected tree is broken")
        for start, end in pairwise(corrections.starts.tolist()):
            read_marks(self.marks.decode(corrections.labels[start:end, 0]), self.types)


def _in_pieces(sentences: Sentences) -> Sentences:
    if (starts := cut_long(sentences.starts)) is sentences.starts:
        return sentences
    return replace(sentences, sequences=replace(sentences.sequences, starts=starts))
