"""Measures that are not tied to one task."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

CALIBRATION_BINS = 15


def share(outcomes: Sequence[bool]) -> float | None:
    return sum(outcomes) / len(outcomes) if outcomes else None


def prf(right: int, predicted: int, gold: int) -> dict[str, float]:
    return {
        "p": right / predicted if right else 0.0,
        "r": right / gold if right else 0.0,
        "f": 2 * right / (predicted + gold) if right else 0.0,
    }


def per_type(
    right: Counter[str], predicted: Counter[str], gold: Counter[str]
) -> dict[str, dict[str, float]]:
    """Precision, recall, F1 and the gold count of each label, the commonest first."""
    return {
        label: {**prf(right[label], predicted[label], gold[label]), "n": gold[label]}
        for label in sorted(gold | predicted, key=lambda label: (-gold[label], label))
    }


def calibration_error(confidences: Sequence[float], outcomes: Sequence[bool]) -> float:
    """The mean gap between confidence and accuracy, over bins of equal width (ECE)."""
    confidence = np.array(confidences)
    bins = np.minimum(confidence * CALIBRATION_BINS, CALIBRATION_BINS - 1).astype(np.intp)
    return float(abs(np.bincount(bins, confidence - np.array(outcomes))).sum() / len(bins))
