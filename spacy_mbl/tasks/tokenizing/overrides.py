"""Text that is not left to the learners: addresses, special cases and corrected sentences."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.features.atoms import BLANK_LINE, FIRST_RUN, NO_GAP, Atomizer, Pieces
from spacy_mbl.io.state import Stored, require
from spacy_mbl.learners.arrays import starts_of
from spacy_mbl.learners.kernels.table import KeyTable
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation

_LOOKS_LIKE_ADDRESS = re.compile(r"://|@|[wW]{3}\.")
# An address ends before whitespace, a quote or the punctuation of scripts without spaces.
_INSIDE = r"[^\s<>\"\u2018-\u201f\u00ab\u00bb\u2026\u3000-\u9fff\uff00-\uffef\U0001f000-\U0001faff]"
_ADDRESS = re.compile(
    rf"(?<![A-Za-z0-9])(?:[A-Za-z][A-Za-z0-9+]{{1,15}}://|[wW]{{3}}\.(?=\w)){_INSIDE}{{1,900}}"
    r"|(?<![A-Za-z0-9_%+])[A-Za-z0-9\u00c0-\u024f][A-Za-z0-9\u00c0-\u024f._%+-]{0,63}"
    r"@(?:[A-Za-z0-9\u00c0-\u024f-]{1,63}\.){1,8}[A-Za-z]{2,24}"
)
MIN_FREE = 4  # atoms; a shorter lesson could be a piece of any text, so it must stand alone
ADDRESS, SPECIAL_CASE, CORRECTION = "an address", "a special case", "a correction"


class Override(NamedTuple):
    """How the text from the character `start` on is segmented, and why."""

    start: int
    segmentation: Segmentation
    reason: str


def one_token(text: str, pieces: Sequence[str] = ()) -> Segmentation:
    """Text as one token, or as the given tokens that spell it, in any place of a sentence."""
    edges = starts_of(map(len, pieces or [text]))
    return Segmentation(text, edges[:-1], edges[1:], np.zeros(len(edges) - 1, np.int8), {})


def addresses(text: str) -> Iterator[Override]:
    """URLs and e-mail addresses, without the punctuation of the sentence around them."""
    for match in _ADDRESS.finditer(text) if _LOOKS_LIKE_ADDRESS.search(text) else ():
        address = match[0]
        while address[-1] in ".,;:!?'*" or any(
            address[-1] == closer and address.count(closer) > address.count(opener)
            for opener, closer in ("()", "[]", "{}")
        ):
            address = address[:-1]
        yield Override(match.start(), one_token(address), ADDRESS)


class FixedTexts(Stored):
    """Texts with their segmentations, which are found again by their atoms. The latest holds."""

    def __init__(self, atomizer: Atomizer, reason: str) -> None:
        self.atomizer = atomizer
        self.reason = reason
        self.known: dict[str, Segmentation] = {}
        self.changed()

    def changed(self) -> None:
        """Say that `known` or the atomizer has changed."""
        self._index: tuple[KeyTable, PhraseTrie, list[Segmentation]] | None = None

    def add(self, segmentation: Segmentation) -> None:
        self.known[segmentation.text] = segmentation
        self.changed()

    def find(self, atoms: Pieces) -> Iterator[Override]:
        if not self.known:
            return
        numbers, trie, known = self._index = self._index or self._build_index()
        breaks = np.append(True, atoms.gaps == BLANK_LINE)
        least = MIN_FREE if self.reason == CORRECTION else 1
        # A special case does not start or end between letters or digits of a spaced script.
        is_run = self.atomizer.kinds_at(atoms) >= FIRST_RUN
        for first, number in trie.find(numbers.get(atoms.keys()) + 1, breaks, least).tolist():
            start, found = int(atoms.starts[first]), known[number]
            after = int(np.searchsorted(atoms.starts, start + len(found.text)))
            touches_before = first and is_run[first - 1] and atoms.gaps[first - 1] == NO_GAP
            touches_after = after < len(atoms) and is_run[after] and atoms.gaps[after - 1] == NO_GAP
            if atoms.text.startswith(found.text, start) and not (touches_before or touches_after):
                yield Override(start, found, self.reason)

    def _build_index(self) -> tuple[KeyTable, PhraseTrie, list[Segmentation]]:
        numbers, trie = KeyTable(), PhraseTrie()
        for number, text in enumerate(self.known):
            trie.add(numbers.intern(self.atomizer.cut(text).keys())[0] + 1, number)
        return numbers, trie, list(self.known.values())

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
