"""Finding the sentences that a learner sees: no whitespace, and a guess where none are marked."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.features.kernels.sentences import flags_of
from spacy_mbl.features.text import Text
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.symbols import Symbols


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


def _mostly(some: Counter[str], every: Counter[str]) -> set[str]:
    return {
        word
        for word, times in some.items()
        if times > 1 and 2 * times > every[word] and not any(map(str.isalnum, word))
    }
