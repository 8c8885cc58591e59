"""The bracket predictor: one well-formed tree for each sentence, whatever the learner says."""

from collections import Counter
from dataclasses import asdict, dataclass, replace
from itertools import pairwise

import numpy as np

from spacy_mbl.core.arrays import Indices, runs_from
from spacy_mbl.core.explanations import (
    CorrectionExplanation,
    Explanation,
    SequenceExplanation,
)
from spacy_mbl.core.sequences import cut_long
from spacy_mbl.core.storage import State, require, unpack_strings
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.tasks.brackets.cascade import Cascade
from spacy_mbl.tasks.brackets.columns import OWN
from spacy_mbl.tasks.brackets.explanations import BracketExplanation
from spacy_mbl.tasks.brackets.flat import FlatPredictor
from spacy_mbl.tasks.brackets.settings import DECISIONS, BracketSettings
from spacy_mbl.tasks.brackets.trees import (
    Constituents,
    read_marks,
    with_roots,
    write_marks,
    write_sequences,
)
from spacy_mbl.tasks.segmenting import Segmenter
from spacy_mbl.tasks.tagged import Reading, TaggedInput
from spacy_mbl.tasks.text import Progress, Text, Tokens

BRACKETS = "brackets"  # the layer of a Text, as from `write_marks`
UNLABELLED = "X"


@dataclass(frozen=True)
class Parse:
    reading: Reading
    trees: Constituents


class Parser:
    """Type 0 is the label of a root that the learner did not make."""

    def __init__(self, settings: BracketSettings) -> None:
        self.settings = settings
        self.types: Symbols[str] = Symbols(first=0)
        self.marks: Symbols[str] = Symbols(first=0)  # of corrected words
        others = [*OWN, *DECISIONS] if settings.learner is None else []
        self.input = TaggedInput(settings.word_columns(), others=others, n_layers=1)
        self.model = (
            Cascade(settings, self.input.columns, self.types)
            if settings.learner is None
            else FlatPredictor(settings, self.input.columns)
        )

    @property
    def labelled(self) -> bool:
        return isinstance(self.model, Cascade)

    def fit(self, text: Text, progress: Progress) -> None:
        roots = [text.layers[BRACKETS][first].split("\t")[1:2] for first in text.starts[:-1]]
        commonest = Counter(label for root in roots for label in root).most_common(1)
        self.types.add([commonest[0][0] if self.labelled and commonest else UNLABELLED])
        self.input.segmenter = Segmenter.fit(text)
        self.model.fit(self.input.store(text), self._trees(text), progress)

    def learn(self, text: Text) -> None:
        trees = self._trees(text)
        self.model.add(self.input.store(text), trees)
        marks = self.marks.encode(write_marks(trees, len(text.words), self.types), grow=True)
        self.input.corrections.add([text.words[s] for s in text.sentences()], marks[:, None])

    def parse(self, tokens: Tokens) -> Parse:
        reading = self.input.read(tokens)
        starts = reading.layout.starts
        trees = self.model.parse(replace(reading.sequences, starts=cut_long(starts)))
        places, rows = self._corrected(reading)
        if len(places):
            marks = self.marks.decode(self.input.corrections.labels[rows, 0])
            firsts, lasts, labels = read_marks(marks, self.types)
            kept = trees.take(np.flatnonzero(~np.isin(trees.firsts, places)))
            trees = Constituents.join([kept, Constituents(places[firsts], places[lasts], labels)])
        return Parse(reading, with_roots(trees, starts, 0))

    def explain(self, tokens: Tokens, token: int) -> Explanation | BracketExplanation:
        parse = self.parse(tokens)
        layout = parse.reading.layout
        word, _, _ = layout.locate(token)
        label = write_sequences(parse.trees, layout.starts)[word]
        if self.labelled:
            opened = self.types.decode(parse.trees.labels[parse.trees.firsts == word])
            label = " ".join([label.rstrip("("), *(f"({name}" for name in opened)]).strip()
        places, rows = self._corrected(parse.reading)
        for row in rows[places == word]:
            return CorrectionExplanation(label, self.input.corrections.sentence_of(row))
        _, piece, positions = replace(layout, starts=cut_long(layout.starts)).locate(token)
        words, sequences = self.input.sentence(tokens, positions)
        local = self.model.explain(sequences, words, word - piece.start)
        if isinstance(local, BracketExplanation):
            return replace(local, label=label)
        return local if local.label == label else SequenceExplanation(label, local)

    def _trees(self, text: Text) -> Constituents:
        names = self.types if self.labelled else Symbols[str](first=0)
        trees = read_marks(text.layers[BRACKETS], names)
        trees.labels[:] *= self.labelled
        return with_roots(trees, text.starts, 0)

    def _corrected(self, reading: Reading) -> tuple[Indices, Indices]:
        """As `reading.corrected`, for whole sentences only: a tree is no part of another's."""
        places, rows = reading.corrected
        known, starts = self.input.corrections.starts, reading.layout.starts
        opening = np.flatnonzero(np.isin(rows, known) & np.isin(places, starts))
        lengths = known[np.searchsorted(known, rows[opening]) + 1] - rows[opening]
        whole = starts[np.searchsorted(starts, places[opening]) + 1] == places[opening] + lengths
        chosen = runs_from(opening[whole], lengths[whole])
        return places[chosen], rows[chosen]

    def to_state(self) -> State:
        return {
            "settings": asdict(self.settings),
            "types": self.types.symbols,
            "marks": self.marks.symbols,
            "input": self.input.to_state(),
            "model": self.model.to_state(),
        }

    @classmethod
    def from_state(cls, state: State) -> "Parser":
        parser = cls(BracketSettings(**state["settings"]))
        parser.types.add(unpack_strings(state["types"]))
        require(parser.types, "it has no labels")
        parser.marks.add(unpack_strings(state["marks"]))
        parser.input.restore(state["input"], [len(parser.marks)])
        corrections = parser.input.corrections
        require((corrections.labels >= 0).all(), "a corrected tree is broken")
        for start, end in pairwise(corrections.starts.tolist()):
            read_marks(parser.marks.decode(corrections.labels[start:end, 0]), parser.types)
        parser.model.restore(state["model"])
        return parser
