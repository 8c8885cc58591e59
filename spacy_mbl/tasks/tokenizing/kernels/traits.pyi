from spacy_mbl.arrays.flat import Ints
from spacy_mbl.features.kernels.spelling import WordColumn

class Kind(WordColumn):
    """A mark is its own kind. Letters are their shape or, without case, their script."""

def fill_traits(table: Ints, texts: list[str]) -> None:
    """Write a table's last two columns: what each text does for the sentence around it, such as
    open a bracket or end it, and the case of its first letter."""
