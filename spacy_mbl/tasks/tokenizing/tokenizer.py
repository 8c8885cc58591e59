"""The tokenizer: three stacks, which join atoms into tokens, end sentences, and split tokens.

The first two only see whole atoms. Where a corpus has a token boundary inside an atom, as in "do"
and "n't", the tokens on both sides count as one until the third stack splits them.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.features.atoms import BLANK_LINE, LONGEST, WIDE_GAP, Atomizer, origins_of
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.kernels.atoms import Pieces
from spacy_mbl.features.kernels.tokens import normalize
from spacy_mbl.features.kernels.word_types import WordTypes
from spacy_mbl.features.stacks import forest_stages
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State
from spacy_mbl.learners.arrays import Bools, Ints, starts_of
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stack import Stack
from spacy_mbl.learners.stages import ForestStage
from spacy_mbl.learners.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks import Task
from spacy_mbl.tasks.tokenizing.columns import N_GROUPS, KnownWords, PieceColumns, UsualCase
from spacy_mbl.tasks.tokenizing.kernels.analysis import Analysis, gold_splits, join_atoms
from spacy_mbl.tasks.tokenizing.kernels.fixed import FixedText
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.layout import deliberate_breaks
from spacy_mbl.tasks.tokenizing.overrides import CORRECTION, SPECIAL_CASE, FixedTexts, addresses
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.settings import TokenizerSettings, columns_in
from spacy_mbl.tasks.tokenizing.splits import WHOLE, Split, apply_split
from spacy_mbl.tasks.tokenizing.types import (
    AS_ATOM,
    AS_TOKEN,
    SPLIT_LABELS,
    SPLIT_PROBS,
    STAND_IN,
    PieceTypes,
)

GOES_ON, ENDS = "goes on", "ends"  # the labels of the first two stacks, numbered 0 and 1
PENALTY = 3.0  # lighter than a tagger's, since few of the cases are in doubt
SPLIT_CANDIDATES = 6
MAX_SPLITS = 2000  # the commonest labels; the rest each fit one rare word
N_STRETCHES = 100  # that a text to learn from is cut into at least, so that it has folds


class Tokenizer(Task[TokenizerSettings]):
    """Segments text as its training corpus was. It is false until it is trained."""

    def __init__(self, settings: TokenizerSettings) -> None:
        super().__init__(settings)
        self.atomizer = Atomizer()
        self.atom_columns = PieceColumns(columns_in(settings.token_trees), "piece")
        self.token_columns = PieceColumns(
            columns_in([*settings.sentence_trees, *settings.split_trees]), "token"
        )
        self.known_words = KnownWords(self.atom_columns)
        self.usual_case = UsualCase()
        self.split_labels: Symbols[str] = Symbols([WHOLE], first=0)
        yes_or_no = Symbols([GOES_ON, ENDS], first=0)
        self.token_stack = self._stack(self.atom_columns, yes_or_no, settings.token_trees, 2)
        self.sentence_stack = self._stack(
            self.token_columns, yes_or_no, settings.sentence_trees, 2, N_GROUPS
        )
        self.split_stack = self._stack(
            self.token_columns, self.split_labels, settings.split_trees, SPLIT_CANDIDATES
        )
        first, *later = cast(list[ForestStage], self.split_stack.stages)
        self.types = PieceTypes(self.atom_columns, self.token_columns, first)
        self._split_in_context = Stack(later) if later else None
        self.special_cases = FixedTexts(self.atomizer, SPECIAL_CASE)
        self.corrections = FixedTexts(self.atomizer, CORRECTION)

    def _stack(
        self,
        columns: Columns,
        labels: Symbols[str],
        trees: list[list[str]],
        width: int,
        n_groups: int = 1,
    ) -> Stack:
        smoothing, least = self.settings.smoothing, self.settings.min_runner_up
        return Stack(
            forest_stages(
                columns,
                labels,
                trees,
                width=width,
                smoothing=smoothing,
                min_runner_up=least,
                penalty=PENALTY,
                n_groups=n_groups,
                price=self.settings.price,
            )
        )

    def __bool__(self) -> bool:
        return bool(self.known_words.words.symbols)

    def fit(self, gold: Segmentation, progress: Progress) -> None:
        self.atomizer.fit(gold.text, gold.ends)
        self.special_cases.changed()
        for name, stack, sequences, labels in self._cases(gold, held_out=True):
            progress(name)
            stack.fit(sequences, labels, silent)
        tokens = _gold_tokens(self.atomizer.cut(gold.text), gold)[0]
        self.types.fit(tokens.texts(range(len(tokens))))

    def learn(self, lessons: Sequence[Segmentation]) -> None:
        for _, stack, sequences, labels in self._cases(
            Segmentation.join(lessons, ["\n\n"] * len(lessons)), held_out=False
        ):
            stack.add(sequences, labels)
        for lesson in lessons:
            self.corrections.add(lesson)

    def _cases(
        self, gold: Segmentation, *, held_out: bool
    ) -> Iterator[tuple[str, Stack, Sequences, Ints]]:
        """Each stack's name, the stack, its items and their labels."""
        self.types.forget()
        atoms = self.atomizer.cut(gold.text)
        (tokens, ends_token), atom_ends = _gold_tokens(atoms, gold), atoms.fields()[1]
        starts, ends, gaps, _ = tokens.fields()
        firsts = np.searchsorted(gold.starts, starts).clip(max=len(gold.starts) - 1)
        next_starts = np.append(gold.sent_starts[firsts][1:], 1)
        ends_stretch = gaps == BLANK_LINE
        if held_out:
            sentence_ends = np.flatnonzero(next_starts >= 0)
            ends_stretch[sentence_ends[:: max(len(sentence_ends) // N_STRETCHES, 20)][1:]] = True

        table = _to_learn_from(atoms, self.atom_columns, np.isin(atom_ends, ends[ends_stretch]))
        sequences = self._with_known_words(table, ends_token, held_out=held_out)
        yield "tokens", self.token_stack, sequences, ends_token.astype(np.int32)

        table = _to_learn_from(tokens, self.token_columns, ends_stretch)
        table.place_sentence_columns(self.usual_case.of_word)
        sequences = replace(table.sequences(), origin=origins_of(tokens))
        if held_out:
            opens_sentence, folds = gold.sent_starts[firsts] > 0, fold_slices(sequences.starts)
            usual_case = self.usual_case.fit(sequences.table, opens_sentence, folds)
            sequences.table[:, self.token_columns.numbers["usual_case"]] = usual_case
        # Where a stretch ends, or the corpus does not say, there is nothing to decide.
        ends_sentence = np.where(ends_stretch | (next_starts == 0), NO_LABEL, next_starts > 0)
        yield "sentences", self.sentence_stack, sequences, ends_sentence.astype(np.int32)

        labels = [WHOLE] * len(tokens)
        for token, split in gold_splits(FixedText.of(gold), tokens).items():
            (text,) = normalize(tokens.texts([token]))
            labels[token] = Split(normalize(split.words), split.is_multiword).label(text)
        self.split_labels.add(label for label, _ in Counter(labels).most_common(MAX_SPLITS))
        self._pool_splits()
        ungrouped = replace(sequences, groups=None)
        yield "multiword tokens", self.split_stack, ungrouped, self.split_labels.encode(labels)

    def _pool_splits(self) -> None:
        """Most ways to split are rare, so the later stages count only whether a token is split."""
        is_split = np.arange(len(self.split_labels), dtype=np.int32).clip(max=1)
        for stage in cast(list[ForestStage], self.split_stack.stages[1:]):
            stage.window = replace(stage.window, labels=Symbols([WHOLE, "split"], first=0))
            stage.forest.count_as(is_split)

    def _with_known_words(
        self, table: PieceTable, ends_token: Bools, *, held_out: bool
    ) -> Sequences:
        """Add a text's words to the known ones, and return its atoms as new text would have them:
        with each fold's own words left out, or with those that were known before."""
        table.place_known_words(self.known_words.trie)
        sequences = replace(table.sequences(), origin=origins_of(table.pieces))
        atoms, first = sequences.table[:, 0], self.atom_columns.numbers["word_starts"]
        words = self.known_words.add(atoms, ends_token)
        if held_out:
            uses, words_before = np.bincount(words), starts_of(ends_token)
            for fold in fold_slices(sequences.starts):
                own = words[words_before[fold.start] : words_before[fold.stop]]
                usable = uses > np.bincount(own, minlength=len(uses))
                lengths = self.known_words.lengths_in(atoms[fold], usable)
                sequences.table[fold, first : first + 3] = lengths
        return sequences

    def segment(self, text: str) -> Segmentation:
        if not text or text.isspace():
            none = np.empty(0, np.int32)
            return Segmentation(text, none, none, np.empty(0, np.int8), {})
        return self.analyse(text).segmentation()

    def analyse(self, text: str) -> Analysis:
        """Run each step over a text, which must have more than whitespace."""
        pieces = self.atomizer.cut(text)
        if "\n" in text:
            pieces.break_before(deliberate_breaks(text))
        fixed = [*addresses(text), *self.special_cases.find(pieces), *self.corrections.find(pieces)]

        atoms = self.types.table_of(pieces, AS_ATOM)
        atoms.place_known_words(self.known_words.trie)
        atoms.rank(self.token_stack.plan())

        tokens = self.types.table_of(join_atoms(atoms, fixed, LONGEST), AS_TOKEN)
        tokens.place_sentence_columns(self.usual_case.of_word)
        tokens.rank(self.sentence_stack.plan())
        analysis = Analysis(atoms, tokens)
        analysis.keep_marks_with_their_sentences()

        if len(self.split_labels.symbols) > 1:
            known, in_context = self.types.table.arrays, self._split_in_context
            plan = in_context.plan() if in_context else None
            tokens.rerank(plan, known[SPLIT_LABELS], known[SPLIT_PROBS])
            analysis.choose_splits(self.split_labels.symbols, known[STAND_IN])
        analysis.impose(fixed)
        return analysis

    def parts(self) -> Mapping[str, Any]:
        return {
            "atomizer": self.atomizer,
            "atom_columns": self.atom_columns,
            "token_columns": self.token_columns,
            "known_words": self.known_words,
            "usual_case": self.usual_case,
            "split_labels": self.split_labels,
            "stacks": [self.token_stack, self.sentence_stack, self.split_stack],
            "special_cases": self.special_cases,
            "corrections": self.corrections,
        }

    def to_state(self) -> State:
        return {**super().to_state(), "types": self.types.to_state()}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.types.restore(state.get("types"))  # format 2 has none
        self._pool_splits()
        for label in self.split_labels.symbols:
            apply_split(label, "a", "a")  # it raises if the label is broken


def _gold_tokens(atoms: Pieces, gold: Segmentation) -> tuple[Pieces, Bools]:
    """Return a corpus's tokens as runs of its atoms, and whether each atom ends one."""
    _, ends, gaps, _ = atoms.fields()
    ends_token = np.isin(ends, gold.ends) | (gaps >= WIDE_GAP)
    return atoms.joined(ends_token), ends_token


def _to_learn_from(pieces: Pieces, columns: PieceColumns, ends_sequence: Bools) -> PieceTable:
    """Return the table of some pieces, whose new values the columns take up."""

    def describe(_: Pieces, places: Ints) -> list[NDArray[Any]]:
        return [columns.add(normalize(pieces.texts(places.tolist())))]

    table = PieceTable(pieces, WordTypes(), 0, describe)
    table.cut_at(np.flatnonzero(np.concatenate([[True], ends_sequence])).astype(np.int32))
    return table
