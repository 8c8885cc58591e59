"""Text that is not left to the learners: addresses, special cases and corrected sentences."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.io.state import Stored, require
from spacy_mbl.tasks.tokenizing.kernels.fixed import (
    FixedText,
    Override,
    address_overrides,
    fixed_overrides,
)
from spacy_mbl.tasks.tokenizing.plain import made_plain
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.addresses import ADDRESS, LOOKS_LIKE_ADDRESS
from spacy_mbl.text.atoms import Atomizer
from spacy_mbl.text.kernels.atoms import Pieces

MIN_FREE = 4  # atoms; a shorter lesson could be a piece of any text, so it must stand alone
AN_ADDRESS, SPECIAL_CASE, CORRECTION = "an address", "a special case", "a correction"


def one_token(text: str, pieces: Sequence[str] = ()) -> Segmentation:
    """Return text as one token, or as the given tokens that spell it, in any place of a
    sentence."""
    edges = starts_of(map(len, pieces or [text]))
    return Segmentation(text, edges[:-1], edges[1:], np.zeros(len(edges) - 1, np.int8), {})


def addresses(text: str) -> list[Override]:
    """Find URLs and e-mail addresses."""
    if not LOOKS_LIKE_ADDRESS.search(text):
        return []
    return address_overrides(ADDRESS.finditer(text), AN_ADDRESS)


class FixedTexts(Stored):
    """Texts with their segmentations, which are found again by their atoms. The latest holds."""

    def __init__(self, atomizer: Atomizer, reason: str) -> None:
        self.atomizer = atomizer
        self.reason = reason
        self.known: dict[str, Segmentation] = {}
        self.changed()

    def changed(self) -> None:
        """Say that `known` or the atomizer has changed."""
        self._index: tuple[KeyTable, PhraseTrie, list[FixedText]] | None = None

    def add(self, segmentation: Segmentation) -> None:
        self.known[segmentation.text] = segmentation
        self.changed()

    def find(self, atoms: Pieces) -> list[Override]:
        if not self.known:
            return []
        self._index = self._index or self._build_index()
        least = MIN_FREE if self.reason == CORRECTION else 1
        return fixed_overrides(atoms, *self._index, least, self.reason)

    def _build_index(self) -> tuple[KeyTable, PhraseTrie, list[FixedText]]:
        numbers, trie = KeyTable(), PhraseTrie()
        plain = [made_plain(some, self.atomizer.points)[0] for some in self.known.values()]
        plain = [some for some in plain if len(some.starts)]
        for number, some in enumerate(plain):
            trie.add(numbers.intern(self.atomizer.cut(some.text).keys())[0] + 1, number)
        return numbers, trie, list(map(FixedText.of, plain))

    def to_state(self) -> list[Any]:
        return [
            [
                text,
                *(array.tolist() for array in (some.starts, some.ends, some.sent_starts)),
                list(some.multiwords.items()),
                list(some.norms.items()),
            ]
            for text, some in self.known.items()
        ]

    def restore(self, state: list[Any]) -> None:
        for text, starts, ends, sent_starts, multiwords, norms in state:
            edges = [edge for pair in zip(starts, ends, strict=True) for edge in pair]
            in_order = edges == sorted(edges) and (edges[0], edges[-1]) == (0, len(text))
            arrays = (
                np.array(starts, np.int32),
                np.array(ends, np.int32),
                np.array(sent_starts, np.int8),
            )
            some = Segmentation(
                text,
                *arrays,
                {token: list(map(str, words)) for token, words in multiwords},
                {token: str(norm) for token, norm in norms},
            )
            whole = "".join("".join(some.tokens()).split()) == "".join(text.split())
            fits = len(sent_starts) == len(starts) and {*some.multiwords, *some.norms} <= set(
                range(len(starts))
            )
            words = chain(some.tokens(), *some.multiwords.values())
            require(
                in_order and whole and fits and all(map(str.strip, words)), "a fixed text is broken"
            )
            self.add(some)
