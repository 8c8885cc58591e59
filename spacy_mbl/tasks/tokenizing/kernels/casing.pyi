from collections.abc import Iterable

from spacy_mbl.text.kernels.atoms import Pieces

def caseless_stretches(atoms: Pieces) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Return the stretches that are in capitals, and those where a word's case does not say
    whether a sentence starts with it. Each is a start and an end in characters.

    The second are the first, any paragraph in which no sentence has a capital, and the first letter
    of a long sentence in lower case.
    """

def lowered(text: str, stretches: Iterable[tuple[int, int]], dotless_i: bool) -> str:
    """Return a text of the same length with some stretches in lower case, by Turkish rules if the
    language has a `dotless_i`."""
