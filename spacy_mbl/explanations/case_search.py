"""Finding the training cases that meet some conditions, among those that stages have kept."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Indices
from spacy_mbl.explanations.named_cases import AnyBut, Counts, Test, value_of
from spacy_mbl.learners.sequences import Origin, own_word
from spacy_mbl.learners.stacking.case_log import CaseLog
from spacy_mbl.learners.stacking.stages import Stage


class LoggedCase(NamedTuple):
    """One case: its label, and its item among what was kept."""

    label: str
    kept: CaseLog
    item: int

    @property
    def origin(self) -> Origin:
        return (self.kept.sequences.origin or own_word)(self.item)


def cases_meeting(stage: Stage, conditions: Sequence[Test]) -> list[LoggedCase] | None:
    """Return a stage's cases that meet the conditions, or None if it lacks one of their
    features."""
    if not all(test.feature in stage.window.names for test in conditions):
        return None
    found = []
    for kept in stage.kept:
        items = np.flatnonzero(kept.labels >= 0)
        for test in conditions:
            items = _passing(stage, kept, items, test)
        labels = stage.window.labels.decode(stage.classes_of(kept.labels[items]))
        found += [
            LoggedCase(label, kept, i) for label, i in zip(labels, items.tolist(), strict=True)
        ]
    return found


def _passing(stage: Stage, kept: CaseLog, items: Indices, test: Test) -> Indices:
    window = stage.window
    feature = window.names.index(test.feature)
    codes = kept.sequences.cases(window.features[[feature]], kept.decisions, items)[:, 0]
    value = test.value.value if isinstance(test.value, AnyBut) else test.value
    # A value that has no code, such as a voter's silence, is shown as empty.
    same = [
        code
        for code in np.unique(codes).tolist()
        if (value_of(window.symbols[feature], code) or "") == (value or "")
    ]
    return items[np.isin(codes, same, invert=isinstance(test.value, AnyBut))]


def difference(cases: Sequence[LoggedCase], counts: Counts) -> float:
    """Return how many cases there are too many or too few, summed over the labels."""
    own: Counter[Any] = Counter(case.label for case in cases)
    return sum(abs(own[label] - counts.get(label, 0)) for label in {*own, *counts})
