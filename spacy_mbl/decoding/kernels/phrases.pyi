from spacy_mbl.arrays.flat import Bools, Ints

class PhraseTrie:
    """Numbered runs of symbols, which can be found in a stream."""
    def add(self, phrase: Ints, number: int) -> None: ...
    def find(self, symbols: Ints, breaks: Bools, min_free: int) -> Ints:
        """Return the leftmost longest matches, as (start, phrase number) rows. They do not overlap.

        A phrase shorter than `min_free` must start and end at `breaks`, which has one more item
        than `symbols`.
        """
    def longest(self, symbols: Ints, usable: Bools) -> Ints:
        """Return, as (symbols, 3), the length of the longest phrase that starts at each symbol,
        that ends there, and that goes on from there to the next. A phrase counts if its number is
        `usable`."""
