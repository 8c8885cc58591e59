"""Text as the tasks take it: a stream of tokens to annotate, or labelled words to learn from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Keys

Progress: TypeAlias = Callable[[str], None]  # hears of each step of training as it starts


@dataclass(frozen=True)
class Tokens:
    """The tokens of a batch of documents, end to end, whitespace included."""

    keys: Keys  # equal for equal words
    sent_starts: NDArray[np.int8]  # 1 yes, -1 no, 0 not known; 1 at the start of each document
    text_of: Callable[[int], str]


@dataclass(frozen=True)
class Text:
    """Sentences of words, without whitespace. Each layer has a label per word, or ""."""

    words: Sequence[str]
    starts: Ints
    layers: Mapping[str, Sequence[str]]

    def sentences(self) -> list[slice]:
        return [slice(start, end) for start, end in pairwise(self.starts.tolist())]
