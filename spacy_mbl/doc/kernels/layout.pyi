from collections.abc import Callable, Iterable
from typing import Any

from spacy_mbl.arrays.flat import Ints, Keys
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.multiwords import Multiword

class Layout:
    """The spaCy tokens of one text, from which a Doc or rows of the token table are made."""

    @property
    def words(self) -> list[str]: ...
    @property
    def spaces(self) -> list[bool]: ...
    @property
    def norms(self) -> dict[int, str]: ...
    @property
    def record(self) -> list[Any]:
        """The multiword tokens, as a Doc stores them."""
    def __init__(self, words: list[str], spaces: list[bool]) -> None:
        """Take tokens of another tokenizer, which marks no sentences."""
    def marks_and_norms(self, key_of: Callable[[str], int]) -> Keys:
        """Return a row per token with its SENT_START and, if there are any `norms`, its NORM."""

def lay_out(found: Segmentation, lengths: Iterable[int], gap: int) -> list[Layout]:
    """Lay out texts of these lengths, which were segmented with `gap` characters between them."""

def cells_of(
    layouts: list[Layout], key_of: Callable[[str], int], n_columns: int
) -> tuple[Keys, Ints, list[tuple[int, Multiword]]]:
    """Return what `rows.read_docs` would for their Docs. The columns after BASE_ATTRS are 0."""
