"""Chunks as labels per word, in any of the usual schemes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.core.arrays import Bools, Floats, Indices, Ints
from spacy_mbl.core.symbols import NO_LABEL, Symbols

SCHEMES = ("IOB1", "IOB2", "IOE1", "IOE2", "IOBES")
OUTSIDE = "O"
UNTYPED = "NP"  # files without types follow Ramshaw and Marcus, who marked base NPs
LABEL = re.compile(r"O|[BIESLU](-.+)?")
FORBIDDEN = -1000.0  # not minus infinity, so that there is a path even if no candidates fit


class Chunks(NamedTuple):
    """Per word, its chunk's type or -1, and whether a chunk begins there."""

    types: Ints
    begins: Bools

    def ends(self) -> Bools:
        ends = self.types >= 0
        ends[:-1] &= self.begins[1:] | (self.types[1:] < 0)
        return ends

    def spans(self) -> tuple[Indices, Indices, Ints]:
        """Each chunk's first word, last word and type."""
        firsts = np.flatnonzero(self.begins)
        return firsts, np.flatnonzero(self.ends()), self.types[firsts]


def make_legal(types: Ints, opens: Bools) -> Chunks:
    """A chunk begins where one is opened, and wherever the type changes."""
    begins = opens.copy()
    begins[:1] = True
    begins[1:] |= types[1:] != types[:-1]
    return Chunks(types, begins & (types >= 0))


class LabelSet:
    """What labels such as "B-NP" mean, whatever their scheme. New types are added to `types`."""

    def __init__(self, labels: Sequence[str], types: Symbols[str]) -> None:
        inside = [label not in (OUTSIDE, "") for label in labels]
        self.types = np.full(len(labels), NO_LABEL, np.int32)
        names = [label[2:] or UNTYPED for label in labels if label not in (OUTSIDE, "")]
        self.types[inside] = types.encode(names, grow=True)
        self.opens = np.array([label.startswith(tuple("BSU")) for label in labels], np.bool_)
        self.closes = np.array([label.startswith(tuple("ESLU")) for label in labels], np.bool_)

    def chunks(self, labels: Ints, starts: Ints) -> Chunks:
        """Read any sequence, legal or not, as conlleval does. `starts` are those of sentences."""
        opens = self.opens.take(labels)
        opens[1:] |= self.closes.take(labels[:-1])
        opens[starts[:-1]] = True
        return make_legal(self.types.take(labels), opens)

    def transitions(self, scheme: str) -> Floats:
        """0 where one label may follow another. The last row and column are a sentence's edge."""
        types = np.append(self.types, NO_LABEL)
        inside = types >= 0
        opens, closes = np.append(self.opens, False), np.append(self.closes, False)
        same = types[:, None] == types
        continues = same & ~closes[:, None] & ~opens
        must_close, must_open = inside[:, None] & ~closes[:, None], inside & ~opens
        illegal = {
            "IOB1": opens & ~same,
            "IOB2": must_open & ~continues,
            "IOE1": closes[:, None] & ~same,
            "IOE2": must_close & ~continues,
            "IOBES": (must_open | must_close) & ~continues,
        }[scheme]
        return np.where(illegal, FORBIDDEN, 0).astype(np.float32)


def read_labels(labels: Sequence[str], starts: Ints, types: Symbols[str]) -> Chunks:
    distinct: Symbols[str] = Symbols(labels, first=0)
    return LabelSet(distinct.symbols, types).chunks(distinct.encode(labels), starts)


def write_labels(chunks: Chunks, starts: Ints, types: Symbols[str], scheme: str) -> list[str]:
    opens, closes = chunks.begins.copy(), chunks.ends()
    if scheme.endswith("1"):  # these mark only where two chunks of one type touch
        touches = np.zeros(len(opens) + 1, np.bool_)
        touches[1:-1] = chunks.types[1:] == chunks.types[:-1]
        touches[starts] = False
        opens &= touches[:-1]
        closes &= touches[1:]
    prefixes = (opens & ("B" in scheme)) + 2 * (closes & ("E" in scheme))
    names = [f"{prefix}-{name}" for name in types.symbols for prefix in "IBES"] + [OUTSIDE] * 4
    return list(map(names.__getitem__, (4 * chunks.types + prefixes).tolist()))
