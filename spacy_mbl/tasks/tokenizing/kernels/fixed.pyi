from collections.abc import Iterable
from re import Match

from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.text.kernels.atoms import Pieces

class FixedText:
    """A `Segmentation` as the kernels read it."""

    @staticmethod
    def of(given: Segmentation) -> FixedText: ...

class Override:
    """A fixed text at a place in another, and the reason for it."""

def address_overrides(matches: Iterable[Match[str]], reason: str) -> list[Override]:
    """Make one token of each address, without the punctuation of the sentence around it."""

def fixed_overrides(
    atoms: Pieces,
    numbers: KeyTable,
    trie: PhraseTrie,
    known: list[FixedText],
    min_free: int,
    reason: str,
) -> list[Override]:
    """Find the known texts. The trie has them as their atoms' `numbers`, each plus one.

    A text of fewer than `min_free` atoms must be a paragraph. Where that is more than 1, the texts
    are lessons, and one that is a single token is also a sentence.
    """
