"""A corpus as the tokenizer's stacks learn from it: its atoms and tokens, with their labels."""

from collections.abc import Callable
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools, Floats, Ints, starts_of
from spacy_mbl.arrays.symbols import NO_LABEL, number_symbols
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.held_out import HeldOutScore, f_score
from spacy_mbl.learners.sequences import Origin
from spacy_mbl.tasks.tokenizing.columns import PieceColumns
from spacy_mbl.tasks.tokenizing.kernels.analysis import gold_splits
from spacy_mbl.tasks.tokenizing.kernels.fixed import FixedText
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.plain import made_plain
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.splits import WHOLE
from spacy_mbl.text.atoms import BLANK_LINE, WIDE_GAP, Atomizer
from spacy_mbl.text.kernels.atoms import Pieces
from spacy_mbl.text.kernels.edits import lower
from spacy_mbl.text.kernels.word_types import WordTypes

POOR_TOKENS = (
    "Its spaces may not be those of real text, or it may split words in ways that their letters do "
    "not show."
)
POOR_ENDS = (
    "Few of its sentences may end in a mark that shows it. If you can, give annotate one sentence "
    "to a line."
)
THRESHOLDS = (0.5, 0.4, 0.33)
LEAST_GAIN = 0.01  # the F1 that a lower threshold must gain over the first
N_STRETCHES = 100  # that a text is cut into so that it has folds, or five if it is very short


class GoldText:
    """A corpus in its plain form. Its `tokens` are runs of whole `atoms`, so those of the corpus
    that part inside an atom are one here, and have `splits`.

    With `has_folds`, some sentences end a stretch as paragraphs do.
    """

    def __init__(self, written: Segmentation, atomizer: Atomizer, *, has_folds: bool) -> None:
        self._written = written.text
        self.gold, self._places = made_plain(written, atomizer.points)
        if has_folds:
            atomizer.fit(self.gold.text, self.gold.ends)
        self.atoms = atomizer.cut(self.gold.text)
        _, atom_ends, atom_gaps, _ = self.atoms.fields()
        self.ends_token: Bools = np.isin(atom_ends, self.gold.ends) | (atom_gaps >= WIDE_GAP)
        self.tokens = self.atoms.joined(self.ends_token)
        self.texts = self.tokens.texts(range(len(self.tokens)))
        self.splits = gold_splits(FixedText.of(self.gold), self.tokens)

        starts, ends, gaps, _ = self.tokens.fields()
        firsts = np.searchsorted(self.gold.starts, starts).clip(max=len(self.gold.starts) - 1)
        marks = self.gold.sent_starts[firsts]
        next_marks, self.opens_sentence = np.append(marks[1:], 1), marks > 0
        self._ends_stretch = gaps == BLANK_LINE
        if has_folds:
            sentence_ends = np.flatnonzero(next_marks >= 0)
            step = max(len(sentence_ends) // N_STRETCHES, min(len(sentence_ends) // 5, 20), 2)
            self._ends_stretch[sentence_ends[::step][1:]] = True
        self._atom_ends_stretch = np.isin(atom_ends, ends[self._ends_stretch])
        self.folds = fold_slices(_starts_of(self._ends_stretch))
        # Where a stretch ends, or the corpus does not say, there is nothing to decide.
        is_open = ~self._ends_stretch & (next_marks != 0)
        self.ends_sentence: Ints = np.where(is_open, next_marks > 0, NO_LABEL).astype(np.int32)

    def atom_table(self, columns: PieceColumns) -> PieceTable:
        return _table_of(self.atoms, columns, self._atom_ends_stretch)

    def token_table(self, columns: PieceColumns, text: str | None = None) -> PieceTable:
        """Return the tokens' table, or that of the same stretches of another text."""
        tokens = self.tokens if text is None else self.tokens.in_text(text)
        return _table_of(tokens, columns, self._ends_stretch)

    def split_labels(self) -> list[str]:
        labels = [WHOLE] * len(self.texts)
        for token, split in self.splits.items():
            labels[token] = split.label(self.texts[token])
        return labels

    @cached_property
    def forms(self) -> list[str]:
        """Each token's words in lower case, with a mark between them."""
        forms = list(map(lower, self.texts))
        for token, split in self.splits.items():
            forms[token] = split.form
        return forms

    def is_unseen(self) -> Bools:
        """Return whether each token, in lower case, is missing from the other folds."""
        numbers = number_symbols(list(map(lower, self.texts)))[1]
        uses = np.bincount(numbers)
        own = (np.bincount(numbers[fold], minlength=len(uses)) == uses for fold in self.folds)
        return np.concatenate([only[numbers[f]] for only, f in zip(own, self.folds, strict=True)])

    def best_threshold(self, chances: Floats) -> float:
        """Return the probability from which sentences should end, given a held-out one after each
        token. Where ends are hard to see, more sentences are right if more ends are risked."""

        def sentences(ends: Bools) -> set[tuple[int, int]]:
            return set(pairwise(np.flatnonzero(ends | (self.ends_sentence < 0)).tolist()))

        def score(threshold: float) -> float:
            found = sentences(chances > threshold)
            gain = f_score("", len(gold & found), len(found), len(gold)).score
            return gain + LEAST_GAIN * (threshold == THRESHOLDS[0])

        gold = sentences(self.ends_sentence > 0)
        return max(THRESHOLDS, key=score) if len(gold) >= N_STRETCHES else THRESHOLDS[0]

    def scores(self, atoms_right: Bools, splits_right: Bools, ends: Bools) -> list[HeldOutScore]:
        """Score held-out decisions: whether those about each atom and about each token's words are
        right, and where sentences are said to end."""
        wrong_before, edges = starts_of(~atoms_right), _starts_of(self.ends_token)
        is_right = splits_right & (
            wrong_before[edges[1:]] == wrong_before[(edges[:-1] - 1).clip(0)]
        )
        gold, found = self.ends_sentence > 0, ends & (self.ends_sentence >= 0)
        tokens = HeldOutScore("tokens", float(is_right.mean()), len(is_right), cause=POOR_TOKENS)
        counts = (int(some.sum()) for some in (gold & found, found, gold))
        return [tokens, f_score("sentence ends", *counts)._replace(enough=30, cause=POOR_ENDS)]

    def origins(self, pieces: Pieces) -> Callable[[int], Origin]:
        """Return what says where each piece was, among the characters that are not whitespace."""
        written, places = self._written, self._places

        @cache
        def edges() -> Ints:
            spans = np.stack(pieces.fields()[:2], axis=1)
            written_before = starts_of(not character.isspace() for character in written)
            return written_before.take(spans if places is None else places[spans])

        return lambda piece: Origin("character", *edges()[piece].tolist())


def _table_of(pieces: Pieces, columns: PieceColumns, ends_sequence: Bools) -> PieceTable:
    """Return the table of some pieces, whose new values the columns take up."""

    def describe(_: Pieces, places: Ints) -> list[NDArray[Any]]:
        return [columns.add(pieces.texts(places.tolist()))]

    table = PieceTable(pieces, WordTypes(), 0, describe)
    table.cut_at(_starts_of(ends_sequence))
    return table


def _starts_of(ends_sequence: Bools) -> Ints:
    return np.flatnonzero(np.concatenate([[True], ends_sequence])).astype(np.int32)
