"""Finding the sentences that a learner sees: no whitespace, and a guess where none are marked."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from unicodedata import category

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.state import Stored
from spacy_mbl.text.kernels.boundaries import Role, flags_of, split_sentences
from spacy_mbl.text.labelled_text import Text

# The flags that `guessed_starts` takes. Any other word has 0.
FINAL, TRAILING = int(Role.TERMINATOR) | int(Role.TRAILER), int(Role.TRAILER)
BLOCK = 1000  # words of a stream that are judged together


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

    def flags(self, words: Sequence[str], usual: Sequence[str]) -> NDArray[np.uint8]:
        """Return what `split_sentences` needs to know of each word, given its stand-in."""
        return flags_of(words, usual, self.terminators.codes, self.closers.codes)

    def parts(self) -> Mapping[str, Any]:
        return {"enders": self.terminators, "trailers": self.closers}


def guessed_starts(flags: NDArray[np.uint8], marks: NDArray[np.int8] | None = None) -> Bools:
    """Return whether each word starts a sentence, where no corpus has taught the punctuation.

    A word with the mark 1 does, and one with -1 does not. Where the mark is 0, a sentence starts at
    the first word that follows a FINAL one and is not itself FINAL or TRAILING.
    """
    marks = np.zeros(len(flags), np.int8) if marks is None else marks
    _, starts, _ = split_sentences(marks, flags, np.arange(len(flags), dtype=np.int32))
    opens = np.zeros(len(flags), np.bool_)
    opens[starts[:-1]] = True
    return opens


def starts_in_stream(words: Iterable[tuple[str, bool]]) -> Iterator[bool]:
    """Yield whether each word starts a further sentence, given the word and whether it is a final
    mark. Quotes and brackets that close stay in the sentence that has ended."""
    flags: list[int] = []
    in_quotes = False
    for word, is_final in words:
        closes = len(word) == 1 and category(word) in ("Pe", "Pf")
        closes |= word in ("''", "'") or (word == '"' and in_quotes)
        in_quotes ^= word == '"'
        flags.append(FINAL if is_final else TRAILING if closes else 0)
        if len(flags) >= BLOCK and not flags[-1]:  # nothing carries over a plain word
            yield from guessed_starts(np.array(flags, np.uint8)).tolist()
            flags.clear()
    yield from guessed_starts(np.array(flags, np.uint8)).tolist()


def _mostly(some: Counter[str], every: Counter[str]) -> set[str]:
    return {
        word
        for word, times in some.items()
        if times > 1 and 2 * times > every[word] and not any(map(str.isalnum, word))
    }
