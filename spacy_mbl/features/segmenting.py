"""Finding the sentences that a learner sees: no whitespace, and a guess where none are marked."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.features.text import Text
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Indices, Ints
from spacy_mbl.learners.symbols import Symbols

SPACE, BLANK_LINE, TERMINATOR, CLOSER, QUOTE = 1, 2, 4, 8, 16  # what a token may be, as bits


class Segmenter(Stored):
    """Knows the punctuation at the ends of the training sentences.

    Terminators are the marks that mostly end a sentence, such as a full stop. Closers are those
    that mostly stay in the sentence when they follow a terminator, such as a bracket.
    """

    def __init__(self) -> None:
        self.terminators: Symbols[str] = Symbols(first=0)
        self.closers: Symbols[str] = Symbols(first=0)

    def fit(self, text: Text) -> None:
        words, ends = text.words, set(text.starts[1:].tolist())
        terminators = _mostly(Counter(words[end - 1] for end in ends), Counter(words))
        following = [i for i, word in enumerate(words[:-1], 1) if word in terminators]
        inside = Counter(words[i] for i in following if i not in ends)
        self.terminators.add(sorted(terminators))
        self.closers.add(sorted(_mostly(inside, Counter(words[i] for i in following))))

    def flags(self, words: Sequence[str]) -> NDArray[np.uint8]:
        flags = np.zeros(len(words), np.uint8)
        flags[self.terminators.encode(words) >= 0] |= TERMINATOR
        flags[self.closers.encode(words) >= 0] |= CLOSER
        for i in compress(count(), map(str.isspace, words)):
            flags[i] = SPACE | BLANK_LINE * (words[i].count("\n") > 1)
        return flags

    def parts(self) -> Mapping[str, Any]:
        return {"enders": self.terminators, "trailers": self.closers}


def split_sentences(
    sent_starts: NDArray[np.int8], flags: NDArray[np.uint8]
) -> tuple[Indices | slice, Ints]:
    """From each token's mark and flags to the words' places, and their sentences' starts."""
    positions: Indices | slice = slice(None)
    first, unmarked = sent_starts == 1, sent_starts == 0
    if (flags & SPACE).any():
        # A boundary on whitespace passes to the next word.
        positions = np.flatnonzero(flags & SPACE == 0)
        n_boundaries = np.cumsum(first | unmarked & (flags & BLANK_LINE > 0))
        first = np.diff(n_boundaries[positions], prepend=0) > 0
        flags, unmarked = flags[positions], unmarked[positions]
    if unmarked.any():
        may_end, closer = flags & TERMINATOR > 0, flags & CLOSER > 0
        may_end[1:] |= may_end[:-1] & closer[1:]
        first[1:] |= unmarked[1:] & may_end[:-1] & ~closer[1:]
    return positions, np.append(np.flatnonzero(first), len(first)).astype(np.int32)


def _mostly(some: Counter[str], every: Counter[str]) -> set[str]:
    return {
        word
        for word, times in some.items()
        if times > 1 and 2 * times > every[word] and not any(map(str.isalnum, word))
    }
