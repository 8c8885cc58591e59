from collections.abc import Container, Sequence
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Keys

class Role(IntFlag):
    """What a token may be for its sentence."""

    TERMINATOR = 4
    TRAILER = 32

def flags_of(
    words: Sequence[str], usual: Sequence[str], terminators: Container[str], closers: Container[str]
) -> NDArray[np.uint8]:
    """Return what each word may be for its sentence, as bits. `usual` are the words' stand-ins."""

def split_sentences(
    marks: NDArray[np.int8], flags: NDArray[np.uint8], rows: Ints, /
) -> tuple[Indices | slice, Ints, bool]:
    """Return the places of the tokens that are no whitespace, where their sentences start among
    them, and whether any is a straight quote.

    A token's mark is 1 if it starts a sentence and -1 if not. Where it is 0, a sentence starts
    after a blank line, or after a terminator with a closer or any trailers. `rows` index the
    `flags` by token.
    """

def pair_quotes(
    marks: NDArray[np.int8],
    spaces: Keys,
    flags: NDArray[np.uint8],
    rows: Ints,
    keys: Keys,
    opening: int,
    closing: int,
) -> None:
    """Give each straight quote the key `opening` or `closing`: by the spaces beside it, or else in
    turn within its sentence."""
