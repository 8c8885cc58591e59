"""The paper's bracket predictor: from a window, the brackets that come before each word."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.stack_building import build_stack
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.held_out import HeldOutScore, accuracy
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents, read_sequences, write_sequences


class FlatPredictor(Stored):
    """One learner whose classes are runs of brackets, such as "))(". Its trees have no labels."""

    def __init__(self, settings: BracketSettings, columns: WordColumns) -> None:
        self.columns = columns
        self.labels: Symbols[str] = Symbols(first=0)
        self.stack = build_stack(settings, columns, self.labels)

    def fit(self, words: Sequences, trees: Constituents, progress: Progress) -> list[HeldOutScore]:
        labels = self._encode(words, trees)
        ranking = self.stack.fit(words, labels, progress)
        return [accuracy("bracket labels", labels, ranking.best)] if ranking else []

    def add(self, words: Sequences, trees: Constituents) -> None:
        self.stack.add(words, self._encode(words, trees))

    def parse(self, words: Sequences) -> Constituents:
        labels = self.stack.rank(words).labels[:, 0]
        opens, closes = (
            np.array([label.count(bracket) for label in self.labels.symbols], np.intp)[labels]
            for bracket in "()"
        )
        return read_sequences(opens, closes, words.starts)

    def explain(self, sentence: Sentences, focus: int) -> StackExplanation:
        value_at = self.columns.value_at(sentence.tokens)
        return explain_stack(self.stack, sentence.sequences, focus, value_at)

    def _encode(self, words: Sequences, trees: Constituents) -> Ints:
        sequences = write_sequences(trees, words.starts)
        self.labels.add(label for label, _ in Counter(sequences).most_common())
        return self.labels.encode(sequences)

    def parts(self) -> Mapping[str, Any]:
        return {"labels": self.labels, "stack": self.stack}
