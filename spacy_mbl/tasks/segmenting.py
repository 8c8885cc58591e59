"""Finding the sentences that a learner sees: no whitespace, and a guess where none are marked.

The guess only shapes windows. It is never written to a document.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, count

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Indices, Ints
from spacy_mbl.core.kernels.coding import encode
from spacy_mbl.core.storage import State, unpack_strings
from spacy_mbl.tasks.text import Text, Tokens

SPACE, BLANK_LINE, ENDER, TRAILER = 1, 2, 4, 8


@dataclass(frozen=True)
class Layout:
    positions: Indices | slice  # of the words among the tokens
    starts: Ints  # of the sentences among the words

    def locate(self, token: int) -> tuple[int, slice, Indices]:
        """A token's place among the words, and its sentence among the words and the tokens."""
        word = token
        if not isinstance(self.positions, slice):
            word = int(np.searchsorted(self.positions, token))
            if token not in self.positions[word : word + 1]:
                raise ValueError(f"Token {token} is whitespace, which no learner sees.")
        after = np.searchsorted(self.starts, word, side="right")
        start, end = self.starts[after - 1 : after + 1].tolist()
        tokens = np.arange(start, end)
        return (
            word,
            slice(start, end),
            tokens if isinstance(self.positions, slice) else self.positions[tokens],
        )


class Segmenter:
    """Enders are the marks that mostly end a sentence in training, such as a full stop. Trailers
    are those that mostly stay in the sentence when they follow an ender, such as a bracket."""

    def __init__(self, enders: Iterable[str] = (), trailers: Iterable[str] = ()) -> None:
        self._flags = dict.fromkeys(sorted(enders), ENDER)
        for word in sorted(trailers):
            self._flags[word] = self._flags.get(word, 0) | TRAILER

    @classmethod
    def fit(cls, text: Text) -> "Segmenter":
        words, ends = text.words, set(text.starts[1:].tolist())
        finals = Counter(words[end - 1] for end in ends)
        enders = _mostly(finals, Counter(words))
        following = [i for i, word in enumerate(words[:-1], 1) if word in enders]
        inside = Counter(words[i] for i in following if i not in ends)
        return cls(enders, _mostly(inside, Counter(words[i] for i in following)))

    def flags(self, words: Sequence[str]) -> NDArray[np.uint8]:
        flags = encode(words, self._flags, 0).astype(np.uint8)
        for i in compress(count(), map(str.isspace, words)):
            flags[i] = SPACE | BLANK_LINE * (words[i].count("\n") > 1)
        return flags

    @staticmethod
    def split(tokens: Tokens, flags: NDArray[np.uint8]) -> Layout:
        """`flags` has an item per token."""
        positions: Indices | slice = slice(None)
        first, unknown = tokens.sent_starts == 1, tokens.sent_starts == 0
        if (flags & SPACE).any():
            positions = np.flatnonzero(flags & SPACE == 0)
            breaks = np.cumsum(first | unknown & (flags & BLANK_LINE > 0))
            first = np.diff(breaks[positions], prepend=0) > 0
            flags, unknown = flags[positions], unknown[positions]
        if unknown.any():
            ended, trailer = flags & ENDER > 0, flags & TRAILER > 0
            ended[1:] |= ended[:-1] & trailer[1:]
            first[1:] |= unknown[1:] & ended[:-1] & ~trailer[1:]
        return Layout(positions, np.append(np.flatnonzero(first), len(first)).astype(np.int32))

    def to_state(self) -> State:
        return {
            name: sorted(word for word, flags in self._flags.items() if flags & flag)
            for name, flag in (("enders", ENDER), ("trailers", TRAILER))
        }

    @classmethod
    def from_state(cls, state: State) -> "Segmenter":
        return cls(unpack_strings(state["enders"]), unpack_strings(state["trailers"]))


def _mostly(some: Counter[str], every: Counter[str]) -> set[str]:
    return {
        word
        for word, times in some.items()
        if times > 1 and 2 * times > every[word] and not any(map(str.isalnum, word))
    }
