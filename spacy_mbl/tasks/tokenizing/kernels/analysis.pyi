import numpy as np
from numpy.typing import NDArray

from spacy_mbl.features.kernels.atoms import Pieces
from spacy_mbl.tasks.tokenizing.kernels.fixed import FixedText, Override
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.splits import Split

def join_atoms(table: PieceTable, overrides: list[Override], longest: int) -> Pieces:
    """Return the tokens, which end where the table's ranking says so. They also end at wide
    whitespace, around an emoji, as fixed texts do, and before they grow longer than `longest`."""

def gold_splits(gold: FixedText, tokens: Pieces, shift: int = 0) -> dict[int, Split]:
    """Return the words of those `tokens` that are no single word in the gold text, which starts
    `shift` characters into theirs."""

class Analysis:
    """What the tokenizer saw in a text, and what it decided.

    It starts with the sentence ends that the tokens' table has ranked.
    """

    @property
    def atoms(self) -> PieceTable: ...
    @property
    def tokens(self) -> PieceTable: ...
    @property
    def splits(self) -> dict[int, Split]:
        """The words of the tokens that are not one word."""
    @property
    def overridden(self) -> dict[int, str]:
        """The reason, for each token that was not left to the learners."""
    def __init__(self, atoms: PieceTable, tokens: PieceTable) -> None: ...
    def keep_marks_with_their_sentences(self) -> None:
        """See that no sentence ends just after an opening mark, or just before a closing one."""
    def choose_splits(self, labels: list[str], stand_ins: NDArray[np.object_]) -> None:
        """Split each token by the likeliest label that fits it, as the table has now ranked them.
        `stand_ins` has one for each type."""
    def impose(self, overrides: list[Override]) -> None:
        """Give the tokens of each fixed text their words and, if it has them, its sentences."""
    def ends_sentence(self, token: int) -> bool: ...
    def segmentation(self) -> Segmentation: ...
