"""The tokenizer: three stacks, which join atoms into tokens, end sentences, and split tokens.

The first two only see whole atoms. Where a corpus has a token boundary inside an atom, as in "do"
and "n't", the tokens on both sides count as one until the third stack splits them.

Where a corpus calls for them, two more stand in: one ends the sentences of text whose case says
nothing, and one splits unseen tokens letter by letter.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ints, Ranking, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks import Task
from spacy_mbl.tasks.tokenizing.columns import N_GROUPS, KnownWords, PieceColumns, UsualCase
from spacy_mbl.tasks.tokenizing.conventions import Conventions
from spacy_mbl.tasks.tokenizing.gold import GoldText
from spacy_mbl.tasks.tokenizing.kernels.analysis import Analysis, join_atoms
from spacy_mbl.tasks.tokenizing.kernels.casing import caseless_stretches, lowered
from spacy_mbl.tasks.tokenizing.kernels.conventions import find_conventional
from spacy_mbl.tasks.tokenizing.kernels.piece_table import PieceTable
from spacy_mbl.tasks.tokenizing.layout import deliberate_breaks
from spacy_mbl.tasks.tokenizing.letters import LetterSplitter, can_split
from spacy_mbl.tasks.tokenizing.overrides import CORRECTION, SPECIAL_CASE, FixedTexts, addresses
from spacy_mbl.tasks.tokenizing.plain import as_written
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.settings import TokenizerSettings, columns_in
from spacy_mbl.tasks.tokenizing.splits import WHOLE, apply_split
from spacy_mbl.tasks.tokenizing.types import (
    AS_ATOM,
    AS_TOKEN,
    FORM,
    SPLIT_LABELS,
    SPLIT_PROBS,
    STAND_IN,
    PieceTypes,
)
from spacy_mbl.text.atoms import LONGEST, Atomizer
from spacy_mbl.text.casing import has_dotless_i, is_in_lower_case
from spacy_mbl.text.kernels.plain import normalize, plain_text, usual_points, visible

WordTags: TypeAlias = Callable[[], Mapping[str, str]]  # gives a tag for words in lower case

GOES_ON, ENDS = "goes on", "ends"  # the labels of the first two stacks, numbered 0 and 1
PENALTY = 3.0  # lighter than a tagger's, since few of the cases are in doubt
SPLIT_CANDIDATES = 6
MAX_SPLITS = 2000  # the commonest labels; the rest each fit one rare word
CASED_SENTENCES = 0.1  # a corpus uses case if more of its sentences start with a capital
# Letters are tried if held-out unseen tokens are split wrongly so often, and as this share of all.
MANY_ERRORS, MANY_ERRORS_SHARE = 10, 0.0003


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
        self.caseless_stack = self._stack(
            self.token_columns, yes_or_no, settings.sentence_trees, 2, N_GROUPS
        )
        self.split_stack = self._stack(
            self.token_columns, self.split_labels, settings.split_trees, SPLIT_CANDIDATES
        )
        first, *later = cast(list[ForestStage], self.split_stack.stages)
        self.types = PieceTypes(self.atom_columns, self.token_columns, first)
        self._split_in_context = Stack(later) if later else None
        self.conventions = Conventions()
        self.lowers_capitals = self.has_caseless_stack = self.dotless_i = False
        self.least_end = 0.5  # the probability above which a sentence ends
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

    def fit(
        self,
        written: Segmentation,
        progress: Progress,
        abbreviations: Iterable[str] = (),
        tags: WordTags = dict,
    ) -> None:
        """Train on a text. `abbreviations` are the language's."""
        self.atomizer.points = usual_points(normalize({*written.tokens()}))
        gold = GoldText(written, self.atomizer, has_folds=True)
        self.special_cases.changed()
        self.conventions.fit(gold.gold, gold.atoms, abbreviations)
        openers = list(compress(gold.texts, gold.opens_sentence))
        n_cased = sum(word[0].isupper() for word in openers)
        self.lowers_capitals = is_in_lower_case(gold.texts)
        self.has_caseless_stack = self.lowers_capitals and n_cased > CASED_SENTENCES * len(openers)
        self.dotless_i = has_dotless_i(gold.texts)

        is_right, rankings = {}, {}
        for name, stack, sequences, labels in self._cases(gold, held_out=True):
            progress(name)
            rankings[stack] = cast(Ranking, stack.fit(sequences, labels, silent))
            is_right[stack] = rankings[stack].best == labels
        is_split_right = self._try_letters(gold, is_right[self.split_stack], tags, progress)
        answers, probs = rankings[self.sentence_stack]
        chances = (probs * (answers > 0)).sum(axis=1)
        self.least_end = gold.best_threshold(chances)
        ends = chances > self.least_end
        self.held_out = gold.scores(is_right[self.token_stack], is_split_right, ends)
        self.types.fit(gold.texts)

    def _try_letters(
        self, gold: GoldText, is_right: Bools, tags: WordTags, progress: Progress
    ) -> Bools:
        """Leave unseen tokens to their letters if that is better than edit scripts. Take and return
        whether each token is split rightly when it is held out."""
        is_unseen = gold.is_unseen() & np.fromiter(map(can_split, gold.texts), np.bool_)
        n_errors = np.count_nonzero(is_unseen & ~is_right)
        if n_errors < max(MANY_ERRORS, MANY_ERRORS_SHARE * len(is_right)):
            return is_right
        progress("letters")
        letters = LetterSplitter(self.settings)
        by_letters = letters.fit(
            gold.texts, gold.forms, gold.folds, tags(), gold.origins(gold.tokens)
        )
        if np.count_nonzero(is_unseen & ~by_letters) >= n_errors:
            return is_right
        self.types.letters = letters
        return np.where(is_unseen, by_letters, is_right)

    def learn(self, lessons: Sequence[Segmentation]) -> None:
        joined = Segmentation.join(lessons, ["\n\n"] * len(lessons))
        if visible(joined.text).strip():
            gold = GoldText(joined, self.atomizer, has_folds=False)
            for _, stack, sequences, labels in self._cases(gold, held_out=False):
                stack.add(sequences, labels)
            if self.types.letters is not None:
                self.types.letters.add(gold.texts, gold.forms, gold.origins(gold.tokens))
        for lesson in lessons:
            self.corrections.add(lesson)

    def _cases(
        self, gold: GoldText, *, held_out: bool
    ) -> Iterator[tuple[str, Stack, Sequences, Ints]]:
        """Yield each stack's name, the stack, its items and their labels."""
        self.types.forget()
        table = gold.atom_table(self.atom_columns)
        sequences = self._with_known_words(table, gold.ends_token, held_out=held_out)
        sequences = replace(sequences, origin=gold.origins(gold.atoms))
        yield "tokens", self.token_stack, sequences, gold.ends_token.astype(np.int32)

        sequences, usual_case = (
            self._token_sequences(gold),
            self.token_columns.numbers["usual_case"],
        )
        if held_out:
            sequences.table[:, usual_case] = self.usual_case.fit(
                sequences.table, gold.opens_sentence, gold.folds
            )
        yield "sentences", self.sentence_stack, sequences, gold.ends_sentence

        if self.has_caseless_stack:
            caseless = self._token_sequences(gold, self._lowered(gold.gold.text))
            caseless.table[:, usual_case] = sequences.table[:, usual_case]
            yield "sentences without case", self.caseless_stack, caseless, gold.ends_sentence

        labels = gold.split_labels()
        self.split_labels.add(label for label, _ in Counter(labels).most_common(MAX_SPLITS))
        self._pool_splits()
        ungrouped = replace(sequences, groups=None)
        yield "multiword tokens", self.split_stack, ungrouped, self.split_labels.encode(labels)

    def _token_sequences(self, gold: GoldText, text: str | None = None) -> Sequences:
        table = gold.token_table(self.token_columns, text)
        table.place_sentence_columns(self.usual_case.of_word)
        return replace(table.sequences(), origin=gold.origins(gold.tokens))

    def _lowered(self, text: str) -> str:
        return lowered(text, [(0, len(text))], self.dotless_i)

    def _pool_splits(self) -> None:
        """Pool the ways to split. Most ways to split are rare, so the later stages count only
        whether a token is split."""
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
        sequences = table.sequences()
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

    def segment(self, written: str, texts: Sequence[int] = (0,)) -> Segmentation:
        """Find a text's tokens, sentences and words. `texts` are the starts of those that it was
        joined from."""
        text, places = plain_text(written, self.atomizer.points)
        if not text or text.isspace():
            none = np.empty(0, np.int32)
            return Segmentation(written, none, none, np.empty(0, np.int8), {})
        found = self.analyse(text).segmentation()
        return found if places is None else as_written(found, written, places, texts)

    def analyse(self, text: str) -> Analysis:
        """Run each step over a plain text, which must have more than whitespace."""
        pieces, conventions = self.atomizer.cut(text), self.conventions
        if "\n" in text:
            pieces.break_before(deliberate_breaks(text))
        fixed = [*addresses(text), *self.special_cases.find(pieces), *self.corrections.find(pieces)]
        in_capitals, caseless = caseless_stretches(pieces)
        if in_capitals and self.lowers_capitals:
            pieces = pieces.in_text(lowered(text, in_capitals, self.dotless_i))
        conventional = find_conventional(
            pieces, conventions.abbreviations, conventions.in_force, conventions.lowered, caseless
        )

        atoms = self.types.table_of(pieces, AS_ATOM)
        atoms.place_known_words(self.known_words.trie)
        atoms.rank(self.token_stack.plan())
        joined = join_atoms(atoms, caseless, conventional, conventions.whole, fixed, LONGEST)

        tokens = self.types.table_of(joined, AS_TOKEN)
        tokens.place_sentence_columns(self.usual_case.of_word)
        tokens.rank(self.sentence_stack.plan())
        analysis = Analysis(atoms, tokens, text, self.least_end)

        if len(self.split_labels.symbols) > 1:
            known, in_context = self.types.table.arrays, self._split_in_context
            plan = in_context.plan() if in_context else None
            tokens.rerank(plan, known[SPLIT_LABELS], known[SPLIT_PROBS])
            forms = None if self.types.letters is None else known[FORM]
            analysis.choose_splits(self.split_labels.symbols, known[STAND_IN], forms)

        # This comes after the splits, since new types may take the rows of those that they read.
        if caseless and self.has_caseless_stack:
            near = self.types.table_of(
                analysis.tokens_near(caseless, self._lowered(text)), AS_TOKEN
            )
            near.place_sentence_columns(self.usual_case.of_word)
            near.rank(self.caseless_stack.plan())
            analysis.end_without_case(near)
        analysis.end_by_convention(conventional, conventions.go_on, conventions.stops_end)
        analysis.keep_marks_with_their_sentences()
        analysis.impose(fixed)
        return analysis

    def stacks(self) -> Mapping[str, Stack]:
        stacks = {
            "forest of tokens": self.token_stack,
            "forest of sentences": self.sentence_stack,
            "forest of splits": self.split_stack,
        }
        if self.has_caseless_stack:
            stacks["forest of sentences without case"] = self.caseless_stack
        if self.types.letters is not None:
            stacks["forest of letters"] = self.types.letters.stack
        return stacks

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
            "conventions": self.conventions,
            **({"caseless_stack": self.caseless_stack} if self.has_caseless_stack else {}),
            **({} if self.types.letters is None else {"letters": self.types.letters}),
        }

    def to_state(self) -> State:
        return {
            **super().to_state(),
            "types": self.types.to_state(),
            "points": self.atomizer.points,
            "lowers_capitals": self.lowers_capitals,
            "dotless_i": self.dotless_i,
            "least_end": self.least_end,
        }

    def restore(self, state: State) -> None:
        """Restore a stored model. Format 2 has only the parts that every tokenizer has."""
        self.has_caseless_stack = "caseless_stack" in state
        self.types.letters = LetterSplitter(self.settings) if "letters" in state else None
        super().restore(state)
        self.types.restore(state.get("types"))
        if "points" in state:
            self.atomizer.points, self.least_end = str(state["points"]), float(state["least_end"])
            self.lowers_capitals, self.dotless_i = (
                bool(state[name]) for name in ("lowers_capitals", "dotless_i")
            )
        else:
            self.atomizer.points = usual_points(self.token_columns.symbols["lower"].symbols)
        self._pool_splits()
        for label in self.split_labels.symbols:
            apply_split(label, "a", "a")  # it raises if the label is broken
