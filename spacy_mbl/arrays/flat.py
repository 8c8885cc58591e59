"""The array types that pass between Python and the kernels, and common steps on them.

Many sequences lie end to end in one array. Their `starts` are the place of each one's first
item, followed by the number of items.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.io.state import State, require, unpack, unpack_ints

Ints: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.intp]
Keys: TypeAlias = NDArray[np.uint64]
Floats: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


class Ranking(NamedTuple):
    """The likeliest classes of each case, best first.

    `labels` and `probs` are both (cases, width). A row with fewer classes is padded with the
    label -1 and the probability 0.
    """

    labels: Ints
    probs: Floats

    @classmethod
    def of(cls, labels: NDArray[Any], probs: NDArray[Any], width: int | None = None) -> "Ranking":
        """Sort each row's classes. Those with no probability become padding."""
        order = np.argsort(-probs, axis=1, kind="stable")[:, :width]
        best = np.take_along_axis(probs, order, axis=1).astype(np.float32)
        labels = np.where(best > 0, np.take_along_axis(labels, order, axis=1), -1)
        return cls(np.ascontiguousarray(labels, np.int32), np.ascontiguousarray(best))

    @classmethod
    def of_classes(cls, probs: NDArray[Any], width: int) -> "Ranking":
        """Rank the columns of a matrix."""
        labels = np.broadcast_to(np.arange(probs.shape[1], dtype=np.intp), probs.shape)
        return cls.of(labels, probs, width).resize(width)

    @classmethod
    def certain(cls, labels: Ints) -> "Ranking":
        """Return a ranking with one class per case, with probability 1."""
        return cls(labels[:, None], np.ones((len(labels), 1), np.float32))

    @classmethod
    def unpack(cls, packed: Sequence[State], shape: Sequence[int], n_classes: int) -> "Ranking":
        """Read the stored labels and probabilities."""
        labels = unpack_ints(packed[0], shape, n_classes, least=-1)
        probs = unpack(packed[1], shape).astype(np.float32)
        listed = (probs > 0) & (probs < 2)
        require(listed[:, 0].all() and (listed == (labels >= 0)).all(), "a ranking is broken")
        return cls(labels, probs)

    @classmethod
    def join(cls, parts: Iterable["Ranking"]) -> "Ranking":
        listed = list(parts)
        return (
            listed[0] if len(listed) == 1 else cls(*map(np.concatenate, zip(*listed, strict=True)))
        )

    @property
    def best(self) -> Ints:
        """Each case's likeliest class, in an array of its own."""
        return self.labels[:, 0].copy()

    def copy(self) -> "Ranking":
        return Ranking(self.labels.copy(), self.probs.copy())

    def contiguous(self) -> "Ranking":
        """Return it as the kernels read it, which is a copy only if it is a view of a wider one."""
        return Ranking(np.ascontiguousarray(self.labels), np.ascontiguousarray(self.probs))

    def resize(self, width: int) -> "Ranking":
        if (more := width - self.labels.shape[1]) <= 0:
            return Ranking(self.labels[:, :width], self.probs[:, :width])
        padding = ((0, 0), (0, more))
        return Ranking(
            np.pad(self.labels, padding, constant_values=-1), np.pad(self.probs, padding)
        )

    def row(self, case: int) -> dict[int, float]:
        pairs = zip(self.labels[case].tolist(), self.probs[case].tolist(), strict=True)
        return {label: prob for label, prob in pairs if label >= 0}

    def take(self, rows: Ints | Indices) -> "Ranking":
        return Ranking(self.labels.take(rows, axis=0), self.probs.take(rows, axis=0))


def starts_of(lengths: Iterable[int]) -> Ints:
    """Return where each of several runs starts when they lie end to end, and where the last one
    ends."""
    if not isinstance(lengths, np.ndarray):
        lengths = np.fromiter(lengths, np.int32)
    starts = np.zeros(len(lengths) + 1, np.int32)
    np.add.accumulate(lengths, dtype=np.int32, out=starts[1:])
    return starts


def runs_from(firsts: Ints | Indices, lengths: Ints | Indices) -> Indices:
    """Return the places in runs with the given first places and lengths, end to end."""
    return np.arange(lengths.sum(), dtype=np.intp) + np.repeat(
        firsts - starts_of(lengths)[:-1], lengths
    )


def sum_runs(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """Sum runs along the last axis. Unlike `reduceat`, it gives 0 for an empty run."""
    sums = np.zeros((*values.shape[:-1], len(starts) - 1), values.dtype)
    filled = starts[:-1] < starts[1:]
    sums[..., filled] = np.add.reduceat(values, starts[:-1][filled], axis=-1)
    return sums


def is_run_maximum(values: NDArray[Any], starts: Ints) -> Bools:
    """Return whether each value is the largest of its run. No run may be empty."""
    return np.asarray(
        values == np.repeat(np.maximum.reduceat(values, starts[:-1]), np.diff(starts))
    )


def softmax(scores: NDArray[Any], allowed: Bools | None = None) -> Floats:
    """Return the softmax of each row. No allowed class gets a probability of 0."""
    if allowed is not None:
        scores = np.where(allowed, scores, -np.inf)
    odds = np.exp((scores - scores.max(axis=1, keepdims=True)).clip(-60), dtype=np.float32)
    odds *= True if allowed is None else allowed
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))
