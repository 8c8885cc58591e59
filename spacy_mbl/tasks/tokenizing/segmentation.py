"""A text with its tokens, sentences and multiword tokens: what a tokenizer learns and gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, starts_of


@dataclass(slots=True)
class Segmentation:
    """No token is whitespace, and only whitespace lies between tokens."""

    text: str
    starts: Ints  # (tokens,), in characters
    ends: Ints  # (tokens,)
    sent_starts: NDArray[np.int8]  # (tokens,): 1 yes, -1 no, 0 not known
    multiwords: Mapping[int, Sequence[str]]  # the words of each token that has several
    norms: Mapping[int, str] = field(default_factory=dict)  # of the tokens of special cases

    def tokens(self) -> list[str]:
        return list(
            map(self.text.__getitem__, map(slice, self.starts.tolist(), self.ends.tolist()))
        )

    @classmethod
    def join(cls, parts: Sequence["Segmentation"], gaps: Sequence[str]) -> "Segmentation":
        """Join several texts into one, with whitespace after each."""
        texts = [part.text + gap for part, gap in zip(parts, gaps, strict=True)]
        firsts = starts_of(len(part.starts) for part in parts)
        shifts = np.repeat(starts_of(map(len, texts))[:-1], np.diff(firsts))
        return cls(
            "".join(texts),
            np.concatenate([part.starts for part in parts]) + shifts,
            np.concatenate([part.ends for part in parts]) + shifts,
            np.concatenate([part.sent_starts for part in parts]),
            {
                first + token: words
                for part, first in zip(parts, firsts.tolist(), strict=False)
                for token, words in part.multiwords.items()
            },
        )
