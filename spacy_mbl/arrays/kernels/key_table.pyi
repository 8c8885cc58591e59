from spacy_mbl.arrays.flat import Ints, Keys

class KeyTable:
    """A hash table from 64-bit keys to numbers. It also holds the arcs of a tree."""
    def __len__(self) -> int: ...
    @property
    def nbytes(self) -> int: ...
    def link(self, parents: Ints, values: Ints) -> None:
        """Store a tree's arcs, given each node's parent and value. Parents come before children."""
    def get(self, keys: Keys) -> Ints:
        """Return each key's number, or -1."""
    def intern(self, keys: Keys) -> tuple[Ints, Ints]:
        """Number keys in order of arrival. Return the numbers, and where each new key first is."""
