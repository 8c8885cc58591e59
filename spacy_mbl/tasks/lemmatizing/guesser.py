"""Guessing a lemma: a forest ranks edit scripts, and the lemmas that are known have their say."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ints, Ranking, softmax, starts_of
from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.explanations.by_stage import StackExplanation, explain_stack
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.templates import features_of
from spacy_mbl.io.progress import silent
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.forest.loglinear import fit_choices
from spacy_mbl.learners.held_out import HeldOutScore
from spacy_mbl.learners.sequences import Sequences, own_word
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.lemmatizing.kernels.candidates import KnownLemmas
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings
from spacy_mbl.text.edits import Edit

TAG_COLUMNS = ("pos", "xpos", "morph")
KEEP_CASE, LOWER_CASE = "keep", "lower"  # a label is one of these, and then an edit script
MAX_SCRIPTS = 10_000  # the commonest; the rest each fit one rare word, which is looked up
MAX_LETTERS = 100  # a longer word is its own lemma
PENALTY = 1.0
# What speaks for a candidate lemma, with the weight that it has before fitting.
EVIDENCE = {
    "the edit script": 1.0,
    "other words with this POS have the lemma": 2.0,
    "other words have the lemma": 1.0,
    "the word has it with another POS or case": 2.0,
    "it is a known word": 0.0,
    "its length": 0.0,
    "no script gives it": 0.0,
}
WORDING: dict[str, Says] = {
    name: {"": f"{{item}} has no {title}", ...: f"{{item}} has the {title} {{value}}"}
    for name, title in zip(TAG_COLUMNS, ("POS", "tag", "features"), strict=True)
}


Tagged: TypeAlias = tuple[str, str, str, str]  # a `Word`, or a plain tuple that equals it


class Word(NamedTuple):
    """A word with its tags, each of which may be ""."""

    text: str
    pos: str
    xpos: str
    morph: str


class LemmaGuesser(Stored):
    """Learns from word types, since unknown words are like rare ones and not like common ones."""

    def __init__(self, settings: LemmatizerSettings) -> None:
        names = sorted({column for column, _ in features_of(settings.trees)})
        spelling = [name for name in names if name not in TAG_COLUMNS]
        self.columns = WordColumns([*spelling, *TAG_COLUMNS], {}, TAG_COLUMNS, WORDING, TAG_COLUMNS)
        self.labels: Symbols[str] = Symbols(first=0)
        stages = forest_stages(
            self.columns,
            self.labels,
            [settings.trees],
            width=settings.candidates,
            smoothing=settings.smoothing,
            price=settings.price,
        )
        self._in_words: Symbols[str] = Symbols(first=0)  # the labels, as explanations give them
        for stage in stages:
            stage.window = replace(stage.window, labels=self._in_words)
        self.stack = Stack(stages)
        self.weights = np.array(list(EVIDENCE.values()), np.float32)
        self.known = KnownLemmas()
        self.held_out_guesses: dict[Word, str] = {}  # for the rare words, straight after training

    def fit(
        self,
        pairs: Sequence[tuple[Word, str]],
        is_rare: Bools,
        first_use: Callable[[tuple[Word, str]], int],
    ) -> HeldOutScore:
        """Learn from distinct pairs, which are `known`. Those of a word in one case are held out
        together. The weights are fitted on the rare ones. `first_use` finds a pair in the
        corpus. Return the share of the rare ones whose lemma is guessed."""
        by_form, numbers = number_symbols([self.known.lower(word.text) for word, _ in pairs])
        order = np.argsort(numbers, kind="stable")
        pairs, is_rare = [pairs[i] for i in order], is_rare[order]
        words = [word for word, _ in pairs]
        sequences = Sequences.of(
            self.columns.add(*zip(*words, strict=True)),
            starts_of(np.bincount(numbers, minlength=len(by_form))),
        )
        sequences = replace(sequences, origin=lambda item: own_word(first_use(pairs[item])))
        held_out = cast(Ranking, self.stack.fit(sequences, self._encode(pairs), silent))
        rare = np.flatnonzero(is_rare)
        found = self.known.evidence([words[i] for i in rare], held_out.take(rare), held_out=True)
        right = [
            candidate == pairs[i][1]
            for i, some in zip(rare, found, strict=True)
            for candidate in some
        ]
        terms = np.array([row for some in found for row in some.values()], np.float32).reshape(
            -1, len(EVIDENCE)
        )
        sizes = np.array(list(map(len, found)), np.intp)
        if right:
            self.weights[:] = fit_choices(
                terms.T, sizes, np.array(right), prior=self.weights, penalty=PENALTY
            )
        scores = iter((terms @ self.weights).tolist())
        guesses = [
            max(some, key=dict(zip(some, scores, strict=False)).__getitem__) for some in found
        ]
        self.held_out_guesses = {words[i]: guess for i, guess in zip(rare, guesses, strict=True)}
        n_right = sum(guess == pairs[i][1] for i, guess in zip(rare, guesses, strict=True))
        cause = "The column may hold something else, such as glosses or stems in another script."
        score = n_right / max(len(rare), 1)
        return HeldOutScore("lemmas of rare words", score, len(rare), enough=200, cause=cause)

    def add(self, pairs: Sequence[tuple[Word, str]]) -> None:
        table = self.columns.add(*zip(*(word for word, _ in pairs), strict=True))
        self.stack.add(Sequences.of(table), self._encode(pairs))

    def guess(self, words: Sequence[Tagged]) -> list[str]:
        ranking = self.stack.plan().rank_rows(self.columns.encode(*zip(*words, strict=True)))
        return self.known.choose(words, ranking, self.weights)

    def explain(self, word: Word) -> tuple[SupportExplanation, StackExplanation]:
        """Return what speaks for each candidate lemma, and the forest's own evidence for its
        scripts."""
        sequence = Sequences.of(self.columns.encode(*zip(word)))
        (found,) = self.known.evidence([word], self.stack.rank(sequence), held_out=False)
        amounts = np.array(list(found.values())) * self.weights
        (probs,) = softmax(amounts.sum(axis=1)[None]).tolist()
        candidates = [
            Candidate(lemma, None, prob, list(map(Support, EVIDENCE, (row / np.log(2)).tolist())))
            for lemma, prob, row in zip(found, probs, amounts, strict=True)
        ]

        def value_at(column: int, _: int) -> str:
            return self.columns.values(self.columns.names[column], *zip(word))[0]

        why = SupportExplanation.of(self.guess([word])[0], "the likeliest guess", candidates)
        return why, explain_stack(self.stack, sequence, 0, value_at)

    def _encode(self, pairs: Sequence[tuple[Word, str]]) -> Ints:
        labels = []
        for word, lemma in pairs:
            lowers = lemma == self.known.lower(lemma)
            edit = Edit.between(self.known.lower(word.text) if lowers else word.text, lemma)
            labels.append(f"{LOWER_CASE if lowers else KEEP_CASE} {edit.script}")
        self.labels.add(label for label, _ in Counter(labels).most_common(MAX_SCRIPTS))
        self._parse_labels()
        return self.labels.encode(labels)

    def _parse_labels(self) -> None:
        for label in self.labels.symbols[len(self.known.edits) :]:
            case, _, script = label.partition(" ")
            self.known.edits.append((case == LOWER_CASE, edit := Edit.parse(script)))
            steps = edit.steps() + ["keep capitals"] * (case == KEEP_CASE)
            words = f'"{", ".join(steps) or "no change"}"'
            self._in_words.add([f"{words} ({label})" if words in self._in_words.codes else words])

    def parts(self) -> Mapping[str, Any]:
        return {
            "columns": self.columns,
            "labels": self.labels,
            "stack": self.stack,
            "weights": self.weights,
        }

    def to_state(self) -> State:
        return {**super().to_state(), "dotless_i": self.known.dotless_i}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(self.labels, "it has no edit scripts")
        self.known.dotless_i = bool(state["dotless_i"])
        self._parse_labels()
