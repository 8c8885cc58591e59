"""The paper's bracket predictor: from a window, the brackets that come before each word."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.explanations import NeighbourExplanation, TreeExplanation
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, require, unpack_strings
from spacy_mbl.core.symbols import Symbols
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents, read_sequences, write_sequences
from spacy_mbl.tasks.tagged import TaggedWord
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import WordColumns


class FlatPredictor:
    def __init__(self, settings: BracketSettings, words: WordColumns[TaggedWord]) -> None:
        self.labels: Symbols[str] = Symbols(first=0)
        windows = Windows(words, {}, self.labels)
        self.stack = settings.memories(windows)

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> None:
        self.stack.fit(words, self._encode(words, trees), progress)

    def add(self, words: Sequences, trees: Constituents) -> None:
        self.stack.add(words, self._encode(words, trees))

    def parse(self, words: Sequences) -> Constituents:
        labels = self.stack.rank(words).labels[:, 0]
        opens, closes = (
            np.array([label.count(bracket) for label in self.labels.symbols])[labels]
            for bracket in "()"
        )
        return read_sequences(opens, closes, words.starts)

    def explain(
        self, sentence: Sequences, words: Sequence[TaggedWord], focus: int
    ) -> TreeExplanation | NeighbourExplanation:
        return self.stack.explain(sentence, words, focus)

    def _encode(self, words: Sequences, trees: Constituents) -> Ints:
        sequences = write_sequences(trees, words.starts)
        self.labels.add(label for label, _ in Counter(sequences).most_common())
        return self.labels.encode(sequences)

    def to_state(self) -> State:
        return {"labels": self.labels.symbols, "stack": self.stack.to_state()}

    def restore(self, state: State) -> None:
        self.labels.add(unpack_strings(state["labels"]))
        require(self.labels, "it has no labels")
        self.stack.restore(state["stack"])
