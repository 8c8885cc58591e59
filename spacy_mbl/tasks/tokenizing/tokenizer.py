"""The tokenizer: three stacks, which join atoms into tokens, end sentences, and split tokens.

The first two only see whole atoms. Where a corpus has a token boundary inside an atom, as in "do"
and "n't", the tokens on both sides count as one until the third stack splits them.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, takewhile
from typing import Any, cast

import numpy as np

from spacy_mbl.explanations.stacks import StackExplanation, explain_stack
from spacy_mbl.explanations.tokens import TokenExplanation
from spacy_mbl.features.atoms import (
    BLANK_LINE,
    EMOJI,
    FLAG,
    LONGEST,
    WIDE_GAP,
    Atomizer,
    Pieces,
)
from spacy_mbl.features.cache import WordCache
from spacy_mbl.features.columns import Columns
from spacy_mbl.features.stacks import forest_stages
from spacy_mbl.features.text import normalize
from spacy_mbl.io.progress import Progress, silent
from spacy_mbl.io.state import State
from spacy_mbl.learners.arrays import Bools, Ints, Ranking, starts_of
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stack import Stack
from spacy_mbl.learners.stages import ForestStage
from spacy_mbl.learners.symbols import NO_LABEL, Symbols
from spacy_mbl.tasks import Task
from spacy_mbl.tasks.tokenizing.analysis import Analysis, impose, keep_marks_with_their_sentences
from spacy_mbl.tasks.tokenizing.columns import (
    N_GROUPS,
    KnownWords,
    PieceColumns,
    UsualCase,
    by_role,
    sentence_columns,
    sides,
)
from spacy_mbl.tasks.tokenizing.layout import deliberate_breaks
from spacy_mbl.tasks.tokenizing.overrides import (
    CORRECTION,
    SPECIAL_CASE,
    FixedTexts,
    Override,
    addresses,
)
from spacy_mbl.tasks.tokenizing.segmentation import Segmentation
from spacy_mbl.tasks.tokenizing.settings import TokenizerSettings, columns_in
from spacy_mbl.tasks.tokenizing.splits import WHOLE, Split, apply_split, gold_splits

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
        self._split_cache = WordCache()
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
        return bool(self.known_words.words)

    def fit(self, gold: Segmentation, progress: Progress) -> None:
        self.atomizer.fit(gold.text, gold.ends)
        self.special_cases.changed()
        for name, stack, sequences, labels in self._cases(gold, held_out=True):
            progress(name)
            stack.fit(sequences, labels, silent)

    def learn(self, lessons: Sequence[Segmentation]) -> None:
        for _, stack, sequences, labels in self._cases(
            Segmentation.join(lessons, ["\n\n"] * len(lessons)), held_out=False
        ):
            stack.add(sequences, labels)
        self._split_cache.reset()
        for lesson in lessons:
            self.corrections.add(lesson)

    def _cases(
        self, gold: Segmentation, *, held_out: bool
    ) -> Iterator[tuple[str, Stack, Sequences, Ints]]:
        """Each stack's name, the stack, its items and their labels."""
        atoms = self.atomizer.cut(gold.text)
        ends_token = np.isin(atoms.ends, gold.ends) | (atoms.gaps >= WIDE_GAP)
        tokens = atoms.joined(ends_token)
        firsts = np.searchsorted(gold.starts, tokens.starts).clip(max=len(gold.starts) - 1)
        next_starts = np.append(gold.sent_starts[firsts][1:], 1)
        ends_stretch = tokens.gaps == BLANK_LINE
        if held_out:
            sentence_ends = np.flatnonzero(next_starts >= 0)
            ends_stretch[sentence_ends[:: max(len(sentence_ends) // N_STRETCHES, 20)][1:]] = True
        token_starts = _starts(ends_stretch)
        atom_starts = _starts(np.isin(atoms.ends, tokens.ends[ends_stretch]))

        described = self.atom_columns.describe(atoms, grow=True)
        placed = self._add_words(described.table[:, 0], ends_token, atom_starts, held_out=held_out)
        sequences = self.atom_columns.place(described, atom_starts, **placed)
        yield "tokens", self.token_stack, sequences, ends_token.astype(np.int32)

        described = self.token_columns.describe(tokens, grow=True)
        if held_out:
            opens_sentence = gold.sent_starts[firsts] > 0
            usual_case = self.usual_case.fit(described, opens_sentence, fold_slices(token_starts))
        else:
            usual_case = self.usual_case.column_of(described)
        placed = sentence_columns(sides(described), token_starts) | {"usual_case": usual_case}
        sequences = self.token_columns.place(described, token_starts, **placed)
        # Where a stretch ends, or the corpus does not say, there is nothing to decide.
        ends_sentence = np.where(ends_stretch | (next_starts == 0), NO_LABEL, next_starts > 0)
        yield (
            "sentences",
            self.sentence_stack,
            by_role(sequences, described),
            ends_sentence.astype(np.int32),
        )

        labels = [WHOLE] * len(tokens)
        for token, split in gold_splits(gold, tokens).items():
            (text,) = normalize(tokens.texts(np.array([token], np.intp)))
            labels[token] = Split(normalize(split.words), split.is_multiword).label(text)
        self.split_labels.add(label for label, _ in Counter(labels).most_common(MAX_SPLITS))
        self._pool_splits()
        yield "multiword tokens", self.split_stack, sequences, self.split_labels.encode(labels)

    def _pool_splits(self) -> None:
        """Most ways to split are rare, so the later stages count only whether a token is split."""
        is_split = np.arange(len(self.split_labels), dtype=np.int32).clip(max=1)
        for stage in cast(list[ForestStage], self.split_stack.stages[1:]):
            stage.window = replace(stage.window, labels=Symbols([WHOLE, "split"], first=0))
            stage.forest.count_as(is_split)

    def _add_words(
        self, atoms: Ints, ends_token: Bools, starts: Ints, *, held_out: bool
    ) -> dict[str, Ints]:
        """Add a text's words to the known ones, and return its atoms' columns as new text would
        have them: with each fold's own words left out, or with those known before."""
        if not held_out:
            before = self.known_words.columns_of(atoms)
            self.known_words.add(atoms, ends_token)
            return before
        words = self.known_words.add(atoms, ends_token)
        uses, words_before = np.bincount(words), starts_of(ends_token)
        by_fold = []
        for fold in fold_slices(starts):
            own = np.bincount(
                words[words_before[fold.start] : words_before[fold.stop]], minlength=len(uses)
            )
            by_fold.append(self.known_words.columns_of(atoms[fold], uses > own))
        return {name: np.concatenate([some[name] for some in by_fold]) for name in by_fold[0]}

    def segment(self, text: str) -> Segmentation:
        if not text or text.isspace():
            none = np.empty(0, np.int32)
            return Segmentation(text, none, none, np.empty(0, np.int8), {})
        analysis = self.analyse(text)
        starts, ends = analysis.tokens.starts, analysis.tokens.ends
        sent_starts = np.ones(len(starts), np.int8)
        sent_starts[1:][~analysis.sentence_ends[:-1]] = -1
        cuts: list[int] = []
        multiwords, owners = {}, []
        for token, (words, is_multiword) in sorted(analysis.splits.items()):
            if is_multiword:
                multiwords[token + len(cuts)] = words
            else:
                cuts += list(accumulate(map(len, words[:-1]), initial=int(starts[token])))[1:]
                owners += [token] * (len(words) - 1)
        if cuts:
            after = np.add(owners, 1)
            starts, ends = np.insert(starts, after, cuts), np.insert(ends, owners, cuts)
            sent_starts = np.insert(sent_starts, after, -1)
        norms = {int(np.searchsorted(starts, at)): norm for at, norm in analysis.norms.items()}
        return Segmentation(text, starts, ends, sent_starts, multiwords, norms)

    def analyse(self, text: str) -> Analysis:
        """The text must have more than whitespace."""
        atoms = self.atomizer.cut(text)
        if "\n" in text and (breaks := list(deliberate_breaks(text))):
            atoms.gaps[np.searchsorted(atoms.ends, breaks, "right") - 1] = BLANK_LINE
        described = self.atom_columns.describe(atoms)
        placed = self.known_words.columns_of(described.table[:, 0])
        atom_sequences = self.atom_columns.place(
            described, _starts(atoms.gaps == BLANK_LINE), **placed
        )
        overrides = [
            *addresses(text),
            *self.special_cases.find(atoms),
            *self.corrections.find(atoms),
        ]
        tokens = atoms.joined(self._token_ends(atoms, atom_sequences, overrides))

        described, starts = self.token_columns.describe(tokens), _starts(tokens.gaps == BLANK_LINE)
        roles = sides(described)
        placed = sentence_columns(roles, starts)
        placed["usual_case"] = self.usual_case.column_of(described)
        sequences = self.token_columns.place(described, starts, **placed)
        grouped = by_role(sequences, described)
        sentence_ends = self.sentence_stack.rank(grouped).labels[:, 0] > 0
        keep_marks_with_their_sentences(sentence_ends, roles, tokens.gaps)
        analysis = Analysis(
            atoms,
            atom_sequences,
            tokens,
            grouped,
            sentence_ends,
            self._splits(tokens, sequences),
            {},
            {},
        )
        for override in overrides:
            impose(override, analysis)
        sentence_ends[starts[1:] - 1] = True
        return analysis

    def _token_ends(
        self, atoms: Pieces, sequences: Sequences, overrides: Sequence[Override]
    ) -> Bools:
        ends = (self.token_stack.rank(sequences).labels[:, 0] > 0) | (atoms.gaps >= WIDE_GAP)
        kinds = self.atomizer.kinds_at(atoms)
        emoji = np.flatnonzero((kinds == EMOJI) | (kinds == FLAG))
        ends[emoji] = ends[emoji - 1] = True
        for start, fixed, _ in overrides:
            first, after = np.searchsorted(atoms.starts, [start, start + len(fixed.text)])
            ends[first:after] = np.isin(atoms.ends[first:after], fixed.ends + start)
            ends[[first - 1, after - 1]] = True
        ends |= atoms.gaps == BLANK_LINE
        if len(atoms.text) > LONGEST:  # cut a token that is too long wherever it passes a multiple
            tokens = atoms.joined(ends)
            too_long = (tokens.ends - tokens.starts > LONGEST)[starts_of(ends)[:-1]]
            ends[:-1] |= too_long[:-1] & (np.diff(atoms.ends // LONGEST) > 0)
        return ends

    def _splits(self, tokens: Pieces, sequences: Sequences) -> dict[int, Split]:
        """Each token takes the likeliest label that fits it."""
        if len(self.split_labels) == 1:
            return {}
        labels = self._rank_splits(tokens, sequences).labels
        chosen, splits = np.flatnonzero(labels[:, 0]), {}
        if not len(chosen):
            return {}
        texts = tokens.texts(chosen)
        usual = self.token_columns.stand_ins(normalize(texts))
        for token, row, *forms in zip(
            chosen.tolist(), labels[chosen].tolist(), texts, usual, strict=True
        ):
            for label in takewhile((0).__lt__, row):
                if split := apply_split(self.split_labels[label], *forms):
                    splits[token] = split
                    break
        return splits

    def _rank_splits(self, tokens: Pieces, sequences: Sequences) -> Ranking:
        """The first stage sees only the token itself, so its ranking is kept for each type."""
        first, *later = self.split_stack.stages

        def rank_new(places: Ints) -> Ranking:
            return first.rank(Sequences.of(sequences.table[places]), None)

        rows, arrays = self._split_cache.look_up(tokens.keys(), rank_new)
        return Stack(later).rank(sequences, Ranking(*arrays).take(rows))

    def reasons(self, text: str, characters: Ints) -> list[str]:
        """What decided the token at each of some characters."""
        analysis = self.analyse(text)
        tokens = np.searchsorted(analysis.tokens.ends, characters, "right").tolist()
        return [analysis.overridden.get(token, "learned") for token in tokens]

    def explain(self, text: str, character: int) -> TokenExplanation:
        """Explain the token that has a character other than whitespace."""
        analysis = self.analyse(text)
        atoms, tokens = analysis.atoms, analysis.tokens
        token = int(np.searchsorted(tokens.ends, character, "right"))
        (written,) = tokens.texts(np.array([token], np.intp))
        words = analysis.splits[token].words if token in analysis.splits else [written]
        ruled = ENDS if analysis.sentence_ends[token] else GOES_ON

        def explain(
            stack: Stack, columns: PieceColumns, pieces: Pieces, sequences: Sequences, focus: int
        ) -> StackExplanation:
            return explain_stack(stack, sequences, focus, partial(columns.value_at, pieces))

        columns, grouped = self.token_columns, analysis.token_sequences
        sentence_end: StackExplanation | str
        sentence_end = explain(self.sentence_stack, columns, tokens, grouped, token)
        if tokens.gaps[token] == BLANK_LINE:
            sentence_end = f"{ENDS}, as its paragraph, heading or list item does"
        elif getattr(sentence_end, "label", None) != ruled:
            sentence_end = f"{ruled}, by a correction or to keep a quote or bracket with its words"
        if reason := analysis.overridden.get(token):
            return TokenExplanation(
                written, words, f"{ENDS}, as {reason}", sentence_end, f"as {reason}"
            )
        last_atom = int(np.searchsorted(atoms.ends, tokens.ends[token]))
        token_end = explain(
            self.token_stack, self.atom_columns, atoms, analysis.atom_sequences, last_atom
        )
        by_rule = f"{ENDS}, at wide whitespace, an emoji, a fixed text or the longest length"
        return TokenExplanation(
            written,
            words,
            token_end if token_end.label == ENDS else by_rule,
            sentence_end,
            explain(self.split_stack, columns, tokens, replace(grouped, groups=None), token),
        )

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

    def restore(self, state: State) -> None:
        super().restore(state)
        self._pool_splits()
        for label in self.split_labels.symbols:
            apply_split(label, "a", "a")  # it raises if the label is broken


def _starts(ends_here: Bools) -> Ints:
    """Those of the sequences that end at the marked items."""
    return np.flatnonzero(np.concatenate([[True], ends_here])).astype(np.int32)
