"""The tokenizer's table of types: what it has worked out for the text of each atom and token."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.symbols import NO_LABEL, UNSEEN
from spacy_mbl.io.state import (
    State,
    Stored,
    pack_columns,
    pack_rows,
    unpack_columns,
    unpack_strings,
)
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks.tokenizing.columns import PieceColumns
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.letters import LetterSplitter, can_split
from spacy_mbl.text.kernels.atoms import Pieces, text_keys
from spacy_mbl.text.kernels.word_types import WordTypes

# The table's arrays: a text's stand-in, its row as an atom and as a token, the first stage's
# ranking of the ways to split it, and what its letters make of it if they are asked.
STAND_IN, AS_ATOM, AS_TOKEN, SPLIT_LABELS, SPLIT_PROBS, FORM = range(6)
MOST_STORED = 20_000  # the model stores the types of so many of the commonest tokens


class PieceTypes(Stored):
    """Makes the tables of a text's pieces. The rows of the training tokens come with the model.

    `splits` is the stage that ranks the ways to split a token by its spelling alone.
    """

    def __init__(self, atoms: PieceColumns, tokens: PieceColumns, splits: ForestStage) -> None:
        self.atoms, self.tokens, self.splits = atoms, tokens, splits
        self.letters: LetterSplitter | None = None
        self.table = WordTypes()
        self._split_stack = Stack([splits])
        self._lasting: list[str] = []

    def table_of(self, pieces: Pieces, part: int) -> PieceTable:
        """Return the pieces with their rows AS_ATOM or AS_TOKEN."""
        return PieceTable(pieces, self.table, part, self._describe_new)

    def fit(self, tokens: Iterable[str]) -> None:
        """Keep the commonest of some tokens for good, once the stages are trained."""
        self._lasting = [text for text, _ in Counter(tokens).most_common(MOST_STORED)]
        self._preload()

    def forget(self) -> None:
        """Drop all rows, because the model changes."""
        self.table.reset()

    def _preload(self) -> None:
        self.table.reset(text_keys(self._lasting), self._describe(self._lasting))

    def _describe_new(self, pieces: Pieces, places: Ints) -> list[Any]:
        return self._describe(pieces.texts(places.tolist()))

    def _describe(self, texts: list[str]) -> list[Any]:
        usual = self.tokens.stand_ins(texts)
        as_atoms = self.atoms.describe(texts, self.atoms.stand_ins(texts))
        as_tokens = self.tokens.describe(texts, usual)
        labels, probs = self._split_stack.plan().rank_rows(as_tokens)
        forms = [""] * len(texts)
        if self.letters is not None and (unseen := self.left_to_letters(usual, as_tokens)):
            labels[unseen], probs[unseen] = NO_LABEL, 0
            labels[unseen, 0], probs[unseen, 0] = 0, 1  # so that no later stage weighs it
            for place, form in zip(
                unseen, self.letters.forms([usual[p] for p in unseen]), strict=True
            ):
                forms[place] = form
        return [usual, as_atoms, as_tokens, labels, probs, forms]

    def left_to_letters(self, usual: list[str], rows: Ints) -> list[int]:
        """Return the places of those tokens that training never met, if they can be split."""
        unseen = (rows[:, 0] == UNSEEN).nonzero()[0].tolist()
        return [place for place in unseen if can_split(usual[place])]

    def to_state(self) -> State | None:
        if not self._lasting:
            return None
        if not self.table.n_lasting:
            self._preload()
        _, atoms, tokens, *splits, _ = (array[: len(self._lasting)] for array in self.table.arrays)
        return {
            "texts": self._lasting,
            "atoms": pack_columns(atoms),
            "tokens": pack_columns(tokens),
            "splits": list(map(pack_rows, splits)),
        }

    def restore(self, state: State | None) -> None:
        if state is None:
            return
        texts = self._lasting = unpack_strings(state["texts"])
        shape, n_labels = [len(texts), self.splits.width], len(self.splits.window.labels)
        arrays: list[Any] = [
            texts,  # a training token stands for itself
            unpack_columns(state["atoms"], len(texts), self.atoms.width),
            unpack_columns(state["tokens"], len(texts), self.tokens.width),
            *Ranking.unpack(state["splits"], shape, n_labels),
            [""] * len(texts),
        ]
        self.table.reset(text_keys(texts), arrays)
