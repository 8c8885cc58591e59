"""Features by name on one side, and by number on the other."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Generic

import numpy as np

from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.explaining import NamedCase
from spacy_mbl.core.explanations import EDGE, Test
from spacy_mbl.core.symbols import FIRST, PAD, UNSEEN, Symbols
from spacy_mbl.tasks.templates import Feature
from spacy_mbl.tasks.words import Word, WordColumns


class Windows(Generic[Word]):
    """The columns that a task's templates can name: those of words, and those of its decisions."""

    def __init__(
        self, columns: WordColumns[Word], decisions: Mapping[str, int], labels: Symbols[str]
    ) -> None:
        self.columns = columns
        self.decisions = decisions
        self.labels = labels

    def locate(self, features: Sequence[Feature]) -> Ints:
        """The (column number, offset) rows that the core takes."""
        numbers = {**self.columns.numbers, **self.decisions}
        return np.array([(numbers[column], offset) for column, offset in features], np.int32)

    def n_values(self, features: Sequence[Feature]) -> Ints:
        return np.array([FIRST + len(self.symbols_of(f)) for f in features], np.int32)

    def name(
        self, features: Sequence[Feature], codes: Ints, words: Sequence[Word], focus: int
    ) -> NamedCase:
        """Name the case that was cut at `words[focus]`."""

        def value_of(number: int, code: int) -> Hashable:
            if code < FIRST:
                return EDGE if code == PAD else None
            return self.symbols_of(features[number]).symbols[code - FIRST]

        tests = []
        for number, (feature, code) in enumerate(zip(features, codes.tolist(), strict=True)):
            value = value_of(number, code)
            if code == UNSEEN and feature.column not in self.decisions:
                (value,) = self.columns.functions[feature.column]([words[focus + feature.offset]])
            tests.append(Test(str(feature), value))
        return NamedCase(codes, tests, self.labels.symbols, value_of)

    def symbols_of(self, feature: Feature) -> Symbols[str]:
        if feature.column in self.decisions:
            return self.labels
        return self.columns.symbols[feature.column]
