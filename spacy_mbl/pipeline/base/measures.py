"""Measures that are not tied to one task."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

CALIBRATION_BINS = 15

# A score's numerator and denominator in each Doc, from which its interval follows. It stands among
# the scores, under the score's own key with BY_DOC after it.
Tally: TypeAlias = list[tuple[int, int]]
BY_DOC = "_by_doc"


def prefixed(prefix: str, scores: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{prefix}_{key}": value for key, value in scores.items()}


def share(outcomes: Sequence[bool]) -> float | None:
    return sum(outcomes) / len(outcomes) if outcomes else None


def prf(right: int, predicted: int, gold: int) -> dict[str, float]:
    return {
        "p": right / predicted if right else 0.0,
        "r": right / gold if right else 0.0,
        "f": 2 * right / (predicted + gold) if right else 0.0,
    }


class MatchCounts:
    """Counts, Doc by Doc, the items that a prediction shares with the gold ones.

    An item is a tuple whose last part is its label. One that is repeated counts each time.
    """

    def __init__(self) -> None:
        self.right, self.predicted, self.gold = Counter[str](), Counter[str](), Counter[str]()
        self.by_doc: Tally = []

    def add(self, gold: Iterable[tuple[Any, ...]], predicted: Iterable[tuple[Any, ...]]) -> None:
        wanted, found = Counter(gold), Counter(predicted)
        right = wanted & found
        for total, some in ((self.right, right), (self.predicted, found), (self.gold, wanted)):
            total.update(item[-1] for item in some.elements())
        self.by_doc.append((2 * right.total(), wanted.total() + found.total()))

    def scores(self) -> dict[str, Any]:
        """Return precision, recall, F1 and the gold count: of all, and of each label by
        frequency."""
        right, predicted, gold = self.right, self.predicted, self.gold
        per_type = {
            label: {**prf(right[label], predicted[label], gold[label]), "n": gold[label]}
            for label in sorted(gold | predicted, key=lambda label: (-gold[label], label))
        }
        overall = prf(right.total(), predicted.total(), gold.total())
        return {**overall, "n": gold.total(), "per_type": per_type, f"f{BY_DOC}": self.by_doc}


def calibration_error(confidences: Sequence[float], outcomes: Sequence[bool]) -> float:
    """Return the mean gap between confidence and accuracy, over bins of equal width (ECE)."""
    confidence = np.array(confidences)
    bins = np.minimum(confidence * CALIBRATION_BINS, CALIBRATION_BINS - 1).astype(np.intp)
    return float(abs(np.bincount(bins, confidence - np.array(outcomes))).sum() / len(bins))
