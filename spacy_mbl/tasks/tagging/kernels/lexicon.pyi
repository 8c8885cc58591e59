from collections.abc import Iterable, Sequence

from spacy_mbl.arrays.flat import Bools, Ints
from spacy_mbl.features.kernels.spelling import WordColumn

class TagCounts:
    """How often each word had each of the `tags`, by their numbers. That list may grow.

    An ambitag leaves out the tags with less than `threshold` of a word's uses.
    """

    @property
    def counts(self) -> dict[str, dict[int, int]]: ...
    def __init__(self, tags: list[str], threshold: float) -> None: ...
    def add(self, entries: Iterable[tuple[str, int, int]]) -> None:
        """Count words with tags, so many times. A word whose counts are all taken out is gone."""
    def frequency(self, word: str) -> int: ...
    def knows(self, words: Sequence[str]) -> Bools: ...
    def bands(self, words: Sequence[str], edges: tuple[int, ...]) -> Ints:
        """Return how many of the edges each word's frequency reaches."""
    def columns(self) -> dict[str, WordColumn]:
        """Return the columns that follow from the counts, by name."""
