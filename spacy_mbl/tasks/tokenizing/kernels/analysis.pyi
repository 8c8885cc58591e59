import numpy as np
from numpy.typing import NDArray

from spacy_mbl.tasks.tokenizing.kernels.fixed import FixedText, Override
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.splits import Split
from spacy_mbl.text.kernels.atoms import Pieces

def join_atoms(
    table: PieceTable,
    caseless: list[tuple[int, int]],
    conventional: list[tuple[str, int, int]],
    whole: frozenset[str],
    overrides: list[Override],
    longest: int,
) -> Pieces:
    """Return the tokens, which end where the table's ranking says so. They also end at wide
    whitespace, around an emoji, as fixed texts do, and before they grow longer than `longest`. They
    do not end inside the `conventional` stretches whose kinds are `whole`. In the
    `caseless` ones, they end before a stop that no known word has."""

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
    @property
    def caseless(self) -> PieceTable:
        """The tokens in lower case, if any of their sentence ends were decided so."""
    @property
    def caseless_places(self) -> dict[int, int]:
        """The row in that table of each token after which it decided."""
    @property
    def ruled(self) -> dict[int, str | None]:
        """The convention, for each token after which one said whether a sentence ends. It is None
        where an end that is not the best answer was likely enough."""
    def __init__(self, atoms: PieceTable, tokens: PieceTable, text: str, least: float) -> None:
        """Start from the stacks' decisions. `text` is the tables' text in its own case. An end
        likelier than `least` counts."""
    def tokens_near(self, stretches: list[tuple[int, int]], text: str) -> Pieces:
        """Return the tokens in and around some stretches, of which there is at least one, as
        pieces of another text of the same length."""
    def end_without_case(self, near: PieceTable) -> None:
        """Before each token of those stretches, end a sentence as their table has ranked it."""
    def end_by_convention(
        self, conventional: list[tuple[str, int, int]], go_on: frozenset[str], stops_end: bool
    ) -> None:
        """End no sentence after the stretches whose kinds `go_on`. With `stops_end`, end one after
        any other stop and a space, and none at a mark such as a comma."""
    def keep_marks_with_their_sentences(self) -> None:
        """See that no sentence ends just after an opening mark, or just before a closing one."""
    def choose_splits(
        self, labels: list[str], stand_ins: NDArray[np.object_], forms: NDArray[np.object_] | None
    ) -> None:
        """Split each token by the likeliest label that fits it, as the table has now ranked them.
        `stand_ins` has one for each type, and `forms` what its letters make of it, if anything."""
    def impose(self, overrides: list[Override]) -> None:
        """Give the tokens of each fixed text their words and, if it has them, its sentences."""
    def ends_sentence(self, token: int) -> bool: ...
    def segmentation(self) -> Segmentation: ...
