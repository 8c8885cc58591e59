"""Coding symbols as integers."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from itertools import count, filterfalse
from typing import Any, Generic, TypeVar, cast

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.kernels.coding import encode
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.io.caching import is_cached
from spacy_mbl.io.limits import check_labels
from spacy_mbl.io.state import Stored, require, unpack_strings

# Feature values have two codes set aside, so that no real symbol can be mistaken for them.
PAD = 0  # beyond the end of a sequence
UNSEEN = 1  # not met in training
FIRST = 2
# Classes count from 0. As a feature value, class c is c + FIRST, which makes NO_LABEL UNSEEN.
NO_LABEL = -1

Symbol = TypeVar("Symbol", bound=Hashable)


class Symbols(Stored, Generic[Symbol]):
    """Numbers symbols in order of arrival, from `first`. Any other symbol is `first - 1`."""

    def __init__(self, symbols: Iterable[Symbol] = (), *, first: int = FIRST) -> None:
        self.first = first
        self.symbols = list(dict.fromkeys(symbols))

    @cached_property
    def codes(self) -> dict[Symbol, int]:
        """Each symbol's code. A loaded model does without it for most of its columns."""
        return dict(zip(self.symbols, count(self.first)))

    def __len__(self) -> int:
        return len(self.symbols)

    def __getitem__(self, code: int) -> Symbol:
        return self.symbols[code - self.first]

    def add(self, symbols: Iterable[Symbol]) -> None:
        new = list(filterfalse(self.codes.__contains__, dict.fromkeys(symbols)))
        self.codes.update(zip(new, count(self.first + len(self.symbols))))
        self.symbols += new

    def add_labels(self, labels: Iterable[Symbol]) -> None:
        """Add the commonest first, which keeps the trees' counts compact."""
        new = [label for label, _ in Counter(labels).most_common() if label not in self.codes]
        check_labels(len(self) + len(new))
        self.add(new)

    def decode(self, codes: Ints) -> list[Symbol]:
        return list(map(self.symbols.__getitem__, (codes - self.first).tolist()))

    def names(self: "Symbols[str]", codes: Ints) -> list[str]:
        """Decode as `decode` does, with "" for the code of any other symbol, such as NO_LABEL."""
        return list(map([*self.symbols, ""].__getitem__, (codes - self.first).tolist()))

    def encode(self, symbols: Collection[Symbol], *, grow: bool = False) -> Ints:
        if grow:
            self.add(symbols)
        return encode(symbols, self.codes, self.first - 1)

    def to_state(self) -> list[Symbol]:
        return self.symbols

    def restore(self, state: Any) -> None:
        symbols = cast(list[Symbol], unpack_strings(state))
        if self.symbols or is_cached(self, "codes"):
            self.add(symbols)
        else:
            self.symbols += symbols
        require(self.symbols == state, "its symbols are out of order")


def number_symbols(symbols: Collection[Symbol]) -> tuple[Symbols[Symbol], Ints]:
    """Return the distinct symbols, numbered from 0, and the number of each one given."""
    distinct = Symbols(symbols, first=0)
    return distinct, distinct.encode(symbols)


def distinct_rows(values: Ints, *more: Ints) -> tuple[Ints, Ints]:
    """Number equal rows alike, with any `more` columns. Return the numbers, and the first row that
    has each. No value may be negative."""
    keys, bits = np.zeros(len(values), np.uint64), 0
    for column in (*np.ascontiguousarray(values.T), *more):
        needed = int(column.max(initial=0)).bit_length()
        if bits + needed > 64:
            keys, bits = KeyTable().intern(keys)[0].astype(np.uint64), 31
        keys <<= np.uint64(needed)
        keys |= column.view(np.uint32)
        bits += needed
    return KeyTable().intern(keys)
