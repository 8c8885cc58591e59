"""Splitting an unseen token letter by letter, where tokens are chains of clitics.

A letter's label says what becomes of it: "=" keeps it and "-" drops it. Any characters after that
are added, and among them a tab ends a word of a multiword token, and a line feed a token of its
own. So Spanish "dámelo" has "=", "=\\t", "=", "=\\t", "=" and "=". Its first word then loses its
accent, as most such words of the corpus do.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from spacy_mbl.arrays.flat import Bools, Ints, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.io.progress import silent
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.sequences import Origin, Sequences
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.tokenizing.kernels.lattice import spelled_out, unaccented
from spacy_mbl.tasks.tokenizing.letter_columns import LetterColumns
from spacy_mbl.tasks.tokenizing.settings import TokenizerSettings
from spacy_mbl.tasks.tokenizing.splits import WORD_ENDS, words_in
from spacy_mbl.text.kernels.edits import lower

KEEP, DROP = "=", "-"
LONGEST = 40  # letters; a longer token is left to the edit scripts
MAX_LABELS = 200  # the commonest
CANDIDATES = 4
PENALTY = 10.0
MIN_RUNNER_UP = 0.002
FEW_LETTERS = 40_000  # if unseen tokens have fewer, the seen ones are learned from too


class LetterSplitter(Stored):
    """A stack over letters. A token's form is its words in lower case, with a mark between them."""

    def __init__(self, settings: TokenizerSettings) -> None:
        self.columns = LetterColumns()
        self.labels: Symbols[str] = Symbols([KEEP], first=0)
        self._in_words: Symbols[str] = Symbols(first=0)  # the labels, as explanations give them
        stages = forest_stages(
            self.columns,
            self._in_words,
            settings.letter_trees,
            width=CANDIDATES,
            smoothing=settings.smoothing,
            min_runner_up=max(settings.min_runner_up, MIN_RUNNER_UP),
            n_groups=2,  # unseen tokens, and seen ones
            penalty=PENALTY,
            price=settings.price,
        )
        self.stack = Stack(stages)
        self.drops_accents = False  # whether a word that others follow loses its accent

    def fit(
        self,
        tokens: Sequence[str],
        forms: Sequence[str],
        folds: Sequence[slice],
        tag_of: Mapping[str, str],
        origin: Callable[[int], Origin],
    ) -> Bools:
        """Learn from a text's tokens, each described by the words of the other folds. Return
        whether each one that they lack is split rightly when it is held out."""
        pairs = list(zip(map(lower, tokens), forms, strict=True))
        in_all, uses = Counter(pairs), Counter(token for token, _ in pairs)
        self.columns.fit((words_in(form) for _, form in in_all), tag_of)
        self.drops_accents = _mostly_drop_accents(in_all)
        is_small = sum(len(token) for token, n in uses.items() if n == 1) < FEW_LETTERS
        tables, is_seen, numbers = [], [], np.full(len(tokens), -1)
        chosen: list[int] = []  # a use of each different token of each fold
        for fold in folds:
            own, own_uses = Counter(pairs[fold]), Counter(token for token, _ in pairs[fold])
            firsts: dict[tuple[str, str], int] = {}
            for place, pair in enumerate(pairs[fold], fold.start):
                seen = uses[pair[0]] > own_uses[pair[0]]
                if can_split(pair[0]) and (is_small or not seen):
                    if pair not in firsts:
                        firsts[pair] = len(chosen)
                        chosen.append(place)
                        is_seen.append(seen)
                    numbers[place] = firsts[pair]
            only_here = (words_in(pair[1]) for pair, n in own.items() if n == in_all[pair])
            lattice = self.columns.lattice(self.columns.roles - self.columns.roles_in(only_here))
            tables.append(lattice.describe([tokens[chosen[n]] for n in firsts.values()])[0])
        self._lattice = self.columns.lattice(self.columns.roles)

        starts = starts_of(len(pairs[place][0]) for place in chosen)
        groups = np.repeat(np.array(is_seen, np.int32), np.diff(starts))
        sequences = replace(
            Sequences.of(np.concatenate(tables), starts, groups),
            origin=lambda letter: origin(chosen[int(np.searchsorted(starts, letter, "right")) - 1]),
        )
        held_out = self.stack.fit(sequences, self._encode([pairs[p] for p in chosen]), silent)
        assert held_out is not None
        found = self._forms([tokens[p] for p in chosen], held_out.best)
        is_right = [
            _checked(form, pairs[p][0]) == forms[p] for form, p in zip(found, chosen, strict=True)
        ]
        return np.array([*is_right, False], np.bool_).take(numbers)

    def add(
        self, tokens: Sequence[str], forms: Sequence[str], origin: Callable[[int], Origin]
    ) -> None:
        """Store the letters of some more tokens. The known words stay as they are."""
        if chosen := [place for place, token in enumerate(tokens) if can_split(token)]:
            labels = self._encode([(lower(tokens[place]), forms[place]) for place in chosen])
            table, starts = self._lattice.describe([tokens[place] for place in chosen])
            owners = np.repeat(chosen, np.diff(starts)).tolist()
            sequences = Sequences.of(table, starts)
            self.stack.add(replace(sequences, origin=lambda letter: origin(owners[letter])), labels)

    def forms(self, tokens: list[str]) -> list[str]:
        """Return the form of each token that `can_split`, or "" if it is one word as it stands."""
        ranking = self.stack.rank(Sequences.of(*self._lattice.describe(tokens)))
        return self._forms(tokens, ranking.best)

    def _forms(self, tokens: list[str], labels: Ints) -> list[str]:
        forms = spelled_out(tokens, labels, self.labels.symbols)
        forms = [form and self._with_chain_cut(form) for form in forms]
        return [form and self._unaccented(form) for form in forms] if self.drops_accents else forms

    def _with_chain_cut(self, form: str) -> str:
        """Cut a last word that is unknown, but is two known enclitics. Each letter is labelled by
        itself, and a corpus may show too few such chains for both cuts to be sure."""
        start, mark, last = form.rpartition(WORD_ENDS[0])
        enclitics = self.columns.enclitics
        if mark and last not in self.columns.words.codes:
            for place in range(1, len(last)):
                if last[:place] in enclitics and last[place:] in enclitics:
                    return mark.join([start, last[:place], last[place:]])
        return form

    def _unaccented(self, form: str) -> str:
        first = words_in(form)[0]
        is_known = (
            first in self.columns.words.codes and _bare(first) not in self.columns.words.codes
        )
        return form if is_known or first == form else _bare(first) + form[len(first) :]

    def explain(self, token: str) -> StackExplanation:
        """Explain the first letter that ends a word, or else the one that comes nearest to it."""
        sequences = Sequences.of(*self._lattice.describe([token]))
        ranking = self.stack.rank(sequences)
        ends_word = np.array([not {*WORD_ENDS}.isdisjoint(label) for label in self.labels.symbols])
        chances = (ranking.probs * ends_word[ranking.labels]).sum(axis=1)
        letter = int(np.argmax(np.where(ends_word[ranking.best], 1, chances)))
        return explain_stack(self.stack, sequences, letter, lambda _, place: lower(token)[place])

    def _encode(self, pairs: Sequence[tuple[str, str]]) -> Ints:
        if self.drops_accents:
            pairs = [(_bare(token), _bare(form)) for token, form in pairs]
        labels = [label for token, form in pairs for label in labels_of(token, form)]
        self.labels.add(label for label, _ in Counter(labels).most_common(MAX_LABELS))
        self._name_labels()
        return self.labels.encode(labels)

    def _name_labels(self) -> None:
        for label in self.labels.symbols[len(self._in_words) :]:
            steps = [{KEEP: "", DROP: "is dropped"}[label[0]]]
            if label[1:] in tuple(WORD_ENDS):
                steps.append("ends a word" if label[1] == WORD_ENDS[0] else "ends a token")
            elif label[1:]:
                steps.append(f"is followed by {label[1:]!r}")
            self._in_words.add([" and ".join(filter(None, steps)) or "goes on"])

    def parts(self) -> Mapping[str, Any]:
        return {"columns": self.columns, "labels": self.labels, "stack": self.stack}

    def to_state(self) -> State:
        return {**super().to_state(), "drops_accents": self.drops_accents}

    def restore(self, state: State) -> None:
        self.drops_accents = bool(state["drops_accents"])
        self.columns.restore(state["columns"])
        self.labels.restore(state["labels"])
        self._name_labels()
        self.stack.restore(state["stack"])
        self._lattice = self.columns.lattice(self.columns.roles)


def can_split(token: str) -> bool:
    return 1 < len(token) <= LONGEST


def labels_of(token: str, form: str) -> list[str]:
    """Return the label of each letter of a token in lower case, by the fewest edits."""
    labels = [KEEP] * len(token)
    words = words_in(form)
    if sum(map(len, words)) == len(token):  # so the cuts are plain to see
        place = 0
        for character in form:
            if character in WORD_ENDS:
                labels[place - 1] += character
            else:
                labels[place], place = _replacing(token[place], character), place + 1
        return labels
    before_all = ""
    for step in Levenshtein.editops(token, form):
        edit, place, there = step.tag, step.src_pos, step.dest_pos
        if edit != "insert":
            labels[place] = DROP if edit == "delete" else _replacing(token[place], form[there])
        elif place:
            labels[place - 1] += form[there]
        else:
            before_all += form[there]
    if before_all:
        kept = token[0] if labels[0][0] == KEEP else ""
        labels[0] = DROP + before_all + kept + labels[0][1:]
    return labels


def _replacing(letter: str, other: str) -> str:
    return KEEP if other == letter else DROP + other


def _bare(word: str) -> str:
    return word if word.isascii() else "".join(map(unaccented, word))


def _mostly_drop_accents(pairs: Iterable[tuple[str, str]]) -> bool:
    """Return whether the first of a token's several words mostly lacks an accent that it has."""
    votes = 0
    for token, form in pairs:
        start = token[: len(first := words_in(form)[0])]
        if first != form and start != _bare(start):
            votes += (first == _bare(start)) - (first == start)
    return votes > 0


def _checked(form: str, token: str) -> str:
    """Return a form if it has several words, and else the token itself."""
    words = words_in(form)
    return form if len(words) > 1 and all(words) else token
