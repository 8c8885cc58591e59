from collections.abc import Callable, Iterable

from spacy_mbl.arrays.flat import Bools, Ints, Keys

class Pieces:
    """Stretches of a text, in order, with only whitespace between them."""

    @property
    def text(self) -> str: ...
    def __len__(self) -> int: ...
    def fields(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Return each piece's start, its end, the gap after it and its first character's kind."""
    def keys(self) -> Keys:
        """Return a 64-bit hash of each piece's text."""
    def texts(self, places: Iterable[int]) -> list[str]: ...
    def around(self, character: int) -> int:
        """Return the piece that has a character or, for whitespace, the next piece."""
    def break_before(self, characters: Iterable[int]) -> None:
        """Count the whitespace at each of these places as a blank line."""
    def in_text(self, text: str) -> Pieces:
        """Return the same stretches of another text of the same length."""
    def joined(self, ends_here: Bools) -> Pieces:
        """Return longer pieces, which end just where these are marked. The last one must be."""

def text_keys(texts: list[str]) -> Keys:
    """Return the keys that pieces with these texts have."""

class AtomCutter:
    """Cuts text into atoms, none of which is longer than `longest`."""

    def __init__(self, longest: int) -> None: ...
    def cut(self, text: str, kind_of: Callable[[str], int]) -> Pieces:
        """Return a text's atoms. `kind_of` is asked once for each character that is new."""
    def forget_runs(self) -> None:
        """Ask anew for the kinds of the letters and digits that form runs."""
