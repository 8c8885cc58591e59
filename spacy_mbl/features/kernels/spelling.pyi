from collections.abc import Sequence

from spacy_mbl.learners.arrays import Ints, Keys

def part_keys(words: Sequence[str], parts: Ints) -> Keys:
    """(parts, words). A part is a slice's start and stop, and whether it is in lower case."""
