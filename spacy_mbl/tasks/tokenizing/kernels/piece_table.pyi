from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.decoding.kernels.phrases import PhraseTrie
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.kernels.plan import Plan
from spacy_mbl.text.kernels.atoms import Pieces
from spacy_mbl.text.kernels.word_types import WordTypes

class PieceTable:
    """The pieces of a text, of which there is at least one, with a row of feature values each.

    The rows come from the array `part` of some types, which `describe` extends by new pieces. They
    are laid out as `PieceColumns.describe` gives them. A blank line ends a sequence.
    """

    @property
    def pieces(self) -> Pieces: ...
    def __init__(
        self,
        pieces: Pieces,
        types: WordTypes,
        part: int,
        describe: Callable[[Pieces, Ints], Sequence[NDArray[Any] | list[str]]],
    ) -> None: ...
    def cut_at(self, starts: Ints) -> None:
        """Use sequences with these starts."""
    def place_known_words(self, known: PhraseTrie) -> None:
        """Fill in the longest known word that starts at each atom, ends there and spans it."""
    def place_sentence_columns(self, usual_cases: Ints, /) -> None:
        """Fill in how far the nearest stops are, what is open, and each token's usual case by its
        code in `lower`. Put words, stops and other marks in the groups 0, 1 and 2."""
    def rank(self, plan: Plan) -> None:
        """Run a plan. The table keeps its ranking for the next step."""
    def rerank(self, plan: Plan | None, labels: Ints, probs: Floats, /) -> None:
        """Rank as `rank` does, with no groups, from a ranking that has a row per type."""
    def sequences(self) -> Sequences:
        """Return a copy, to learn from or to explain."""
