"""Guessing a lemma: a forest ranks edit scripts, and the lemmas that are known have their say."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import log
from operator import mul
from typing import Any, NamedTuple, cast

import numpy as np

from spacy_mbl.explanations.stacks import StackExplanation, explain_stack
from spacy_mbl.explanations.supports import Candidate, Support, SupportExplanation
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.features.edits import Edit, lower
from spacy_mbl.features.kernels.edits import add_outcomes
from spacy_mbl.features.stacks import forest_stages
from spacy_mbl.features.templates import features_of
from spacy_mbl.io.progress import silent
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.arrays import Bools, Ints, Ranking, softmax, starts_of
from spacy_mbl.learners.loglinear import fit_choices
from spacy_mbl.learners.sequences import Sequences, own_word
from spacy_mbl.learners.stack import Stack
from spacy_mbl.learners.symbols import Symbols, number_symbols
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings

TAG_COLUMNS = ("pos", "xpos", "morph")
KEEP_CASE, LOWER_CASE = "keep", "lower"  # a label is one of these, and then an edit script
MAX_SCRIPTS = 10_000  # the commonest; the rest each fit one rare word, which is looked up
MAX_LETTERS = 100  # a longer word is its own lemma
LEAST = 1e-4  # the probability of a script that the forest did not propose
HOPELESS = 0.005  # of the best fitting script's probability; no evidence makes up for that
SURE = 0.5  # with a script this likely, no other stems are tried
LEAST_STEM = 2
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
_DOTLESS = "\N{LATIN SMALL LETTER DOTLESS I}"
WORDING: dict[str, Says] = {
    name: {"": f"{{item}} has no {title}", ...: f"{{item}} has the {title} {{value}}"}
    for name, title in zip(TAG_COLUMNS, ("POS", "tag", "features"), strict=True)
}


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
        self.spelling = WordColumns(
            [name for name in names if name not in TAG_COLUMNS], others=TAG_COLUMNS
        )
        self.columns = Columns([*self.spelling.names, *TAG_COLUMNS], WORDING)
        self.columns.symbols |= self.spelling.symbols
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
        self.dotless_i = False  # whether I is the capital of dotless i, as in Turkish
        self._edits: list[tuple[bool, Any]] = []  # whether each takes lower case, and its `Edit`
        self._forms: dict[tuple[str, str], set[str]] = {}  # in lower case, of a lemma and POS or ""
        self._lemmas: dict[str, dict[str, set[str]]] = {}  # of a form, with its uses

    def lower(self, text: str) -> str:
        return lower(text.replace("I", _DOTLESS) if self.dotless_i else text)

    def know(self, pairs: Iterable[tuple[Word, str]]) -> None:
        """Take note of words with their lemmas, as evidence for the guesses."""
        for (text, pos, _, _), lemma in pairs:
            form = self.lower(text)
            self._forms.setdefault((lemma, pos), set()).add(form)
            self._forms.setdefault((lemma, ""), set()).add(form)
            self._lemmas.setdefault(form, {}).setdefault(lemma, set()).add(f"{text}\t{pos}")

    def fit(
        self,
        pairs: Sequence[tuple[Word, str]],
        is_rare: Bools,
        first_use: Callable[[tuple[Word, str]], int],
    ) -> None:
        """Learn from distinct pairs, which `know` has had. Those of a word in one case are held out
        together. The weights are fitted on the rare ones. `first_use` finds a pair in the
        corpus."""
        by_form, numbers = number_symbols([self.lower(word.text) for word, _ in pairs])
        order = np.argsort(numbers, kind="stable")
        pairs, is_rare = [pairs[i] for i in order], is_rare[order]
        words = [word for word, _ in pairs]
        sequences = Sequences.of(
            self._table(words, grow=True), starts_of(np.bincount(numbers, minlength=len(by_form)))
        )
        sequences = replace(sequences, origin=lambda item: own_word(first_use(pairs[item])))
        held_out = cast(Ranking, self.stack.fit(sequences, self._encode(pairs), silent))
        rare = np.flatnonzero(is_rare)
        found = self._candidates([words[i] for i in rare], held_out.take(rare), held_out=True)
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

    def add(self, pairs: Sequence[tuple[Word, str]]) -> None:
        table = self._table([word for word, _ in pairs], grow=True)
        self.stack.add(Sequences.of(table), self._encode(pairs))

    def guess(self, words: Sequence[Word]) -> list[str]:
        ranking, weights = self.stack.rank(Sequences.of(self._table(words))), self.weights.tolist()

        def best(word: Word, chances: dict[str, float]) -> str:
            if len(chances) == 1:
                return next(iter(chances))
            evidence = self._evidence(word, chances)
            return max(evidence, key=lambda lemma: sum(map(mul, weights, evidence[lemma])))

        return list(map(best, words, self._chances(words, ranking)))

    def explain(self, word: Word) -> tuple[SupportExplanation, StackExplanation]:
        """What speaks for each candidate lemma, and the forest's own evidence for its scripts."""
        sequence = Sequences.of(self._table([word]))
        (found,) = self._candidates([word], self.stack.rank(sequence))
        amounts = np.array(list(found.values())) * self.weights
        (probs,) = softmax(amounts.sum(axis=1)[None]).tolist()
        candidates = [
            Candidate(lemma, None, prob, list(map(Support, EVIDENCE, (row / np.log(2)).tolist())))
            for lemma, prob, row in zip(found, probs, amounts, strict=True)
        ]

        def value_at(column: int, _: int) -> str:
            name = self.columns.names[column]
            return str(
                getattr(word, name)
                if name in TAG_COLUMNS
                else self.spelling.values(name, [word.text], ())[0]
            )

        why = SupportExplanation.of(self.guess([word])[0], "the likeliest guess", candidates)
        return why, explain_stack(self.stack, sequence, 0, value_at)

    def _candidates(
        self, words: Sequence[Word], ranking: Ranking, *, held_out: bool = False
    ) -> list[dict[str, tuple[float, ...]]]:
        """Each word's possible lemmas, with their EVIDENCE."""
        chances = self._chances(words, ranking, held_out=held_out)
        return list(map(partial(self._evidence, held_out=held_out), words, chances))

    def _chances(
        self, words: Sequence[Word], ranking: Ranking, *, held_out: bool = False
    ) -> list[dict[str, float]]:
        """Each word's possible lemmas, with the probability of the scripts that give them."""
        texts = [word.text for word in words]
        forms = list(map(self.lower if self.dotless_i else lower, texts))
        chances = [
            dict.fromkeys(self._own_lemmas(word, held_out), LEAST) if form in self._lemmas else {}
            for word, form in zip(words, forms, strict=True)
        ]
        best = add_outcomes(chances, texts, forms, self._edits, *ranking, LEAST, HOPELESS)
        for i in np.flatnonzero(best < SURE).tolist():
            chances[i].setdefault(texts[i], LEAST)
            # A new chain of endings may hide a known lemma.
            for end in range(LEAST_STEM, len(forms[i])):
                if (forms[i][:end], words[i].pos) in self._forms:
                    chances[i].setdefault(forms[i][:end], LEAST)
        return chances

    def _evidence(
        self, word: Word, chances: Mapping[str, float], *, held_out: bool = False
    ) -> dict[str, tuple[float, ...]]:
        form, own = self.lower(word.text), self._own_lemmas(word, held_out)
        return {
            lemma: (
                log(chance),
                self._has_other_form(lemma, word.pos, form),
                self._has_other_form(lemma, "", form),
                lemma in own,
                lemma != form and lemma in self._lemmas,
                log(len(lemma)),
                chance == LEAST,
            )
            for lemma, chance in chances.items()
        }

    def _own_lemmas(self, word: Word, held_out: bool) -> list[str]:
        """Those that the word has in any case. One that is held out does not speak for itself."""
        if (lemmas := self._lemmas.get(self.lower(word.text))) is None:
            return []
        itself = {f"{word.text}\t{word.pos}"} if held_out else set()
        return [lemma for lemma, uses in lemmas.items() if uses - itself]

    def _has_other_form(self, lemma: str, pos: str, form: str) -> bool:
        forms = self._forms.get((lemma, pos))
        return forms is not None and (len(forms) > 1 or form not in forms)

    def _table(self, words: Sequence[Word], *, grow: bool = False) -> Ints:
        texts, *tags = map(list, zip(*words, strict=True))
        coded = [
            self.columns.symbols[name].encode(some, grow=grow)
            for name, some in zip(TAG_COLUMNS, tags, strict=True)
        ]
        return np.column_stack([self.spelling.encode(texts, grow=grow), *coded])

    def _encode(self, pairs: Sequence[tuple[Word, str]]) -> Ints:
        labels = []
        for word, lemma in pairs:
            lowers = lemma == self.lower(lemma)
            edit = Edit.between(self.lower(word.text) if lowers else word.text, lemma)
            labels.append(f"{LOWER_CASE if lowers else KEEP_CASE} {edit.script}")
        self.labels.add(label for label, _ in Counter(labels).most_common(MAX_SCRIPTS))
        self._parse_labels()
        return self.labels.encode(labels)

    def _parse_labels(self) -> None:
        for label in self.labels.symbols[len(self._edits) :]:
            case, _, script = label.partition(" ")
            self._edits.append((case == LOWER_CASE, tuple(edit := Edit.parse(script))))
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
        return {**super().to_state(), "dotless_i": self.dotless_i}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(self.labels, "it has no edit scripts")
        self.dotless_i = bool(state["dotless_i"])
        self._parse_labels()
