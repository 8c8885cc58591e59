"""What the metrics that look at the values themselves need: numbers and spellings."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Indices, Ints
from spacy_mbl.arrays.symbols import FIRST

Values: TypeAlias = Sequence[Sequence[Hashable]]  # per feature, in the order of their codes
N_BINS = 20  # into which numbers are cut to weigh their feature, as in TiMBL


def number_of(value: Hashable) -> float:
    """Return a value as a number, or NaN if it is no finite one."""
    try:
        number = float(cast(Any, value))
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def numbers_of(values: Sequence[Hashable]) -> Doubles:
    """Return the number that each code stands for."""
    return np.array([*[math.nan] * FIRST, *map(number_of, values)])


def _range(numbers: Doubles) -> float:
    finite = numbers[~np.isnan(numbers)]
    return (float(np.ptp(finite)) if len(finite) else 0) or 1


def binned(codes: Ints, values: Sequence[Hashable]) -> Ints:
    """Return bins of as many distinct values each, in place of the numbers."""
    distinct, places = np.unique(codes, return_inverse=True)
    bins = np.empty(len(distinct), np.int32)
    for number, some in enumerate(
        np.array_split(numbers_of(values)[distinct].argsort(kind="stable"), N_BINS)
    ):
        bins[some] = number
    return bins[places]


def described(
    metric: str, values: Sequence[Hashable], stored: Ints
) -> tuple[Indices, Ints, Doubles]:
    """Return each code's number of entries, and the entries' code points and numbers.

    A value's first entry has its number, scaled by the range of the `stored` codes, or NaN if it
    cannot be compared. An entry for each character follows.
    """
    numeric = metric == "numeric"
    texts = ["" if numeric or value is None else str(value) for value in values]
    sizes = np.array([*[0] * FIRST, *(1 + len(text) for text in texts)], np.intp)
    joined = "".join(f" {text}" for text in texts).encode("utf-32-le", "surrogatepass")
    if numeric:
        numbers = numbers_of(values)
        firsts = numbers[FIRST:] / _range(numbers[stored])
    else:
        firsts = np.array([math.nan if value is None else 0.0 for value in values])
    return sizes, np.frombuffer(joined, "<i4").astype(np.int32), np.repeat(firsts, sizes[FIRST:])
