"""Chunks as labels per word, in any of the usual schemes."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Floats, Indices, Ints, Ranking, runs_from
from spacy_mbl.arrays.symbols import NO_LABEL, Symbols
from spacy_mbl.decoding.kernels.chunks import read_chunks, spans_of
from spacy_mbl.decoding.kernels.viterbi import best_paths
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import Stored, require

OUTSIDE = "O"
UNTYPED = "NP"  # files without types follow Ramshaw and Marcus, who marked base NPs
CHUNK_LABEL = re.compile(r"O|[BIESLU](-.+)?")
LEAST_PROBABILITY = 1e-4  # of a label that the decoder considers
FORBIDDEN = -1000.0  # not minus infinity, so that there is a path even if no candidates fit


class Chunks(NamedTuple):
    """Flat spans over words, in a form that does not depend on a scheme."""

    types: Ints  # (words,): the type of each one's chunk, or -1
    begins: Bools  # (words,): whether a chunk begins there

    @classmethod
    def of_spans(cls, n_words: int, firsts: Indices, lasts: Indices, types: Ints) -> "Chunks":
        chunks = cls(np.full(n_words, NO_LABEL, np.int32), np.zeros(n_words, np.bool_))
        sizes = lasts + 1 - firsts
        chunks.types[runs_from(firsts, sizes)] = np.repeat(types, sizes)
        chunks.begins[firsts] = True
        return chunks

    def ends(self) -> Bools:
        ends = self.types >= 0
        ends[:-1] &= self.begins[1:] | (self.types[1:] < 0)
        return ends

    def spans(self) -> tuple[Indices, Indices, Ints]:
        """Return each chunk's first word, last word and type."""
        return spans_of(self)


def make_legal(types: Ints, opens: Bools) -> Chunks:
    """Make chunks of the words' types. A chunk begins where one is opened, and wherever the type
    changes."""
    begins = opens.copy()
    begins[:1] = True
    begins[1:] |= types[1:] != types[:-1]
    return Chunks(types, begins & (types >= 0))


class LabelSet(Stored):
    """Numbered labels such as "B-NP", and what they mean. New chunk types are added to `types`.

    It reads labels of any scheme, and decodes those of `scheme`.
    """

    def __init__(
        self, types: Symbols[str], labels: Iterable[str] = (), scheme: str = "IOB2"
    ) -> None:
        self.types = types
        self.scheme = scheme
        self.symbols = Symbols(labels, first=0)
        self._interpret()

    def _interpret(self) -> None:
        """Work out each label's type, and whether it opens or closes a chunk."""
        labels = self.symbols.symbols
        inside = [label not in (OUTSIDE, "") for label in labels]
        names = [label[2:] or UNTYPED for label in compress(labels, inside)]
        self.meanings = np.full((len(labels), 3), NO_LABEL, np.int32)
        self.meanings[inside, 0] = self.types.encode(names, grow=True)
        self.meanings[:, 1] = [label.startswith(tuple("BSU")) for label in labels]
        self.meanings[:, 2] = [label.startswith(tuple("ESLU")) for label in labels]
        drop_cached(self, "transitions")

    def add(self, labels: Sequence[str]) -> Ints:
        """Number labels to learn from. "" is no label."""
        self.symbols.add_labels(filter(None, labels))
        self._interpret()
        return self.symbols.encode(labels)

    def read(self, labels: Ints, starts: Ints) -> Chunks:
        """Read any sequence, legal or not, as conlleval does. `starts` are those of sentences."""
        return Chunks(*read_chunks(labels, starts, self.meanings))

    def write(self, chunks: Chunks, starts: Ints) -> list[str]:
        return write_labels(chunks, starts, self.types, self.scheme)

    def as_in(self, scheme: str) -> list[str]:
        """Return what each IOBES label is in IOB2 or IOE2."""
        prefixes = str.maketrans(
            {"IOB2": {"S": "B", "E": "I"}, "IOE2": {"S": "E", "B": "I"}}[scheme]
        )
        return [label[0].translate(prefixes) + label[1:] for label in self.symbols.symbols]

    def decode(self, ranking: Ranking, starts: Ints) -> Ints:
        """Return the likeliest legal sequence of labels."""
        return best_paths(ranking, starts, self.transitions, LEAST_PROBABILITY)

    @cached_property
    def transitions(self) -> Floats:
        """The scores of label pairs: 0 where one may follow the other. The last row and column are
        a sentence's edge."""
        types = np.append(self.meanings[:, 0], NO_LABEL)
        opens, closes = np.append(self.meanings[:, 1:] > 0, [[False, False]], axis=0).T
        inside, same_type = types >= 0, types[:, None] == types
        continues = same_type & ~closes[:, None] & ~opens
        must_close, must_open = inside[:, None] & ~closes[:, None], inside & ~opens
        illegal = {
            "IOB1": opens & ~same_type,
            "IOB2": must_open & ~continues,
            "IOE1": closes[:, None] & ~same_type,
            "IOE2": must_close & ~continues,
            "IOBES": (must_open | must_close) & ~continues,
        }[self.scheme]
        return np.where(illegal, FORBIDDEN, 0).astype(np.float32)

    def to_state(self) -> list[str]:
        return self.symbols.to_state()

    def restore(self, state: list[str]) -> None:
        self.symbols.restore(state)
        require(self.symbols, "it has no labels")
        self._interpret()


def read_labels(labels: Sequence[str], starts: Ints, types: Symbols[str]) -> Chunks:
    label_set = LabelSet(types, labels)
    return label_set.read(label_set.symbols.encode(labels), starts)


def write_labels(chunks: Chunks, starts: Ints, types: Symbols[str], scheme: str) -> list[str]:
    opens, closes = chunks.begins.copy(), chunks.ends()
    if scheme.endswith("1"):  # these mark only where two chunks of one type touch
        touches = np.zeros(len(opens) + 1, np.bool_)
        touches[1:-1] = chunks.types[1:] == chunks.types[:-1]
        touches[starts] = False
        opens &= touches[:-1]
        closes &= touches[1:]
    prefixes = (opens & ("B" in scheme)) + 2 * (closes & ("E" in scheme))  # places in "IBES"
    names = [f"{prefix}-{name}" for name in types.symbols for prefix in "IBES"]
    names += [OUTSIDE] * 4  # for the type -1
    return list(map(names.__getitem__, (4 * chunks.types + prefixes).tolist()))
