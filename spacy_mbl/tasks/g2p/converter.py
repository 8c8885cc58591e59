"""From words to pronunciations: the user's entries, then the lexicon, then a guess."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from spacy_mbl.explanations.pronunciation import LetterExplanation, PronunciationExplanation
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, require
from spacy_mbl.learners.arrays import Doubles
from spacy_mbl.tasks import Task
from spacy_mbl.tasks.g2p.guesser import Guesser
from spacy_mbl.tasks.g2p.reranker import Hypotheses
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import (
    GUESS,
    LEXICON,
    SILENT,
    UNRELIABLE,
    USER,
    Answer,
    Entry,
    Scored,
    is_silent,
    spell,
    without_stress,
)

Listing: TypeAlias = Mapping[str, Sequence[str]]  # the pronunciations of words

PATHS = 20_000  # hypotheses at a time, which then stay in the cache
MAX_WORD = 1000  # letters; a longer token is no word
NEGLIGIBLE = 0.01  # beside the best hypothesis, unless more pronunciations are wanted


class Converter(Task[G2PSettings]):
    """Gives words their pronunciations.

    `listed` has the user's entries and the lexicon's, each from a spelling to its
    pronunciations joined by tabs. `unaligned` are the listed words that the guesser could not
    learn from.
    """

    def __init__(self, settings: G2PSettings) -> None:
        super().__init__(settings)
        self.guesser = Guesser(settings)
        self.listed: dict[str, dict[str, str]] = {USER: {}, LEXICON: {}}
        self.unaligned: list[str] = []

    def fit(self, listing: Listing, own: Listing, progress: Progress) -> None:
        self.listed = {USER: by_spelling(own), LEXICON: by_spelling(listing)}
        # Not in alphabetical order, because a held-out word should have its relatives in training.
        entries = sorted(
            _entries(self.listed[LEXICON] | self.listed[USER]),
            key=lambda entry: zlib.crc32(entry[0][::-1].encode("utf-8", "surrogatepass")),
        )
        fits = self.guesser.fit(entries, progress)
        self.unaligned = sorted(word for (word, _), ok in zip(entries, fits, strict=True) if not ok)
        if self.unaligned:
            progress(
                f"{len(self.unaligned):,} of {len(entries):,} entries could not be aligned and are "
                f"only looked up, such as {', '.join(map(repr, self.unaligned[:3]))}"
            )

    def learn(self, listing: Listing) -> None:
        own = by_spelling(listing)
        self.guesser.add(_entries(own))
        self.listed[USER] |= own

    def convert(self, words: Sequence[str], *, n: int, stress: bool) -> list[Answer]:
        spellings = spell(words)
        answers = list(map(self._look_up, spellings))
        plain = {letter for letter in self.guesser.alphabet.symbols if not letter.isdecimal()}
        wanted = [i for i, answer in enumerate(answers) if answer is None]
        odd = {i for i in wanted if not plain.issuperset(spellings[i])}
        for i in odd:
            spellings[i], answers[i] = self._known_letters(spellings[i]), (UNRELIABLE, [])
        wanted = [i for i in wanted if spellings[i]]
        size = max(PATHS // self.guesser.n_hypotheses(n), 1)
        for start in range(0, len(wanted), size):
            some = wanted[start : start + size]
            for i, scored in zip(some, self._guess([spellings[i] for i in some], n), strict=True):
                answers[i] = (UNRELIABLE if i in odd or not scored[0][0] else GUESS, scored)
        return [
            answer if stress and len(answer[1]) <= n else _trim(answer, n, stress=stress)
            for answer in filter(None, answers)
        ]

    def labels_of(self, spellings: Sequence[str]) -> list[str]:
        """Each letter's label in its word's best guess, whether or not the word is listed."""
        labels = []
        size = PATHS // self.guesser.n_hypotheses(1)
        for start in range(0, len(spellings), size):
            hypotheses = self.guesser.hypotheses(spellings[start : start + size], 1)
            probs, paths = self._probabilities(hypotheses), hypotheses.paths
            for first, end in pairwise(hypotheses.firsts.tolist()):
                best = first + probs[first:end].argmax()
                labels += self.guesser.labels.decode(paths.labels[slice(*paths.starts[best:][:2])])
        return labels

    def explain(self, word: str, *, stress: bool) -> PronunciationExplanation:
        ((source, scored),) = self.convert([word], n=1, stress=True)
        (spelling,) = spell([word])
        best = scored[0][0] if scored else ""
        shown = self.convert([word], n=1, stress=stress)[0][1]
        label = tuple(shown[0][0].split()) if shown else ()
        if not scored:
            return PronunciationExplanation(label, word, source, [], [])
        if source in self.listed:
            labels = self.guesser.aligner.align([(spelling, best)])[1]
            letters = [
                LetterExplanation(letter, tuple(its.split()), None)
                for letter, its in zip(spelling, labels, strict=False)
            ]
            return PronunciationExplanation(label, word, source, letters, [])
        evidence = self._evidence(self._known_letters(spelling), best)
        return PronunciationExplanation(label, word, source, *evidence)

    def _evidence(
        self, spelling: str, best: str
    ) -> tuple[list[LetterExplanation], list[tuple[str, float, dict[str, float]]]]:
        guesser = self.guesser
        hypotheses = guesser.hypotheses([spelling], 1)
        probs = self._probabilities(hypotheses)
        order = np.argsort(-probs, kind="stable")
        written = guesser.pronounce(hypotheses.paths, order)
        shares = guesser.reranker.shares(hypotheses)
        weighed = [
            (text, float(probs[path]), {name: float(some[path]) for name, some in shares.items()})
            for path, text in zip(order, written, strict=True)
        ]
        chosen = hypotheses.paths.labels.reshape(len(order), -1)[order[written.index(best)]]
        letters = [
            LetterExplanation(spelling[i], tuple(label.split()), guesser.explain(spelling, i))
            for i, label in enumerate(guesser.labels.decode(chosen))
        ]
        return letters, weighed

    def _look_up(self, spelling: str) -> Answer | None:
        source = USER if spelling in self.listed[USER] else LEXICON
        if (found := self.listed[source].get(spelling)) is not None:
            variants = found.split("\t")
            return source, [(variant, 1 / len(variants)) for variant in variants]
        if not spelling.isalpha() and is_silent(spelling):
            return SILENT, []
        return None if len(spelling) <= MAX_WORD else (UNRELIABLE, [])

    def _guess(self, spellings: Sequence[str], n: int) -> list[Scored]:
        hypotheses = self.guesser.hypotheses(spellings, n)
        probs, firsts, paths = self._probabilities(hypotheses), hypotheses.firsts, hypotheses.paths
        tops = np.repeat(np.maximum.reduceat(probs, firsts[:-1]), np.diff(firsts))
        chosen = np.flatnonzero(probs >= (NEGLIGIBLE * tops if n == 1 else 0))
        written = self.guesser.pronounce(paths, chosen)
        scored = list(zip(written, probs[chosen].tolist(), strict=True))
        if len(scored) == len(spellings):
            return list(zip(scored))
        edges = pairwise(np.searchsorted(chosen, firsts).tolist())
        return [_merge(scored[start:end]) for start, end in edges]

    def _known_letters(self, spelling: str) -> str:
        return "".join(filter(self.guesser.alphabet.codes.__contains__, spelling))

    def _probabilities(self, hypotheses: Hypotheses) -> Doubles:
        reranker = self.guesser.reranker
        if not reranker.models:
            return np.exp(hypotheses.logs)
        scores = sum(reranker.shares(hypotheses).values(), np.zeros(1))
        firsts, sizes = hypotheses.firsts[:-1], np.diff(hypotheses.firsts)
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, firsts), sizes))
        return np.asarray(odds / np.repeat(np.add.reduceat(odds, firsts), sizes))

    def parts(self) -> Mapping[str, Any]:
        return {"guesser": self.guesser}

    def to_state(self) -> State:
        return {**super().to_state(), "listed": self.listed, "unaligned": self.unaligned}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(self.guesser.labels, "it has no labels")
        for source, listed in self.listed.items():
            listed |= state["listed"][source]
            kinds = {*map(type, listed), *map(type, listed.values())}
            require(kinds <= {str}, "an entry is broken")
        self.unaligned = list(map(str, state["unaligned"]))


def by_spelling(listing: Listing) -> dict[str, str]:
    variants: dict[str, dict[str, None]] = {}
    for spelling, some in zip(spell(listing), listing.values(), strict=True):
        variants.setdefault(spelling, {}).update(dict.fromkeys(some))
    return {spelling: "\t".join(some) for spelling, some in variants.items() if spelling}


def _entries(listed: Mapping[str, str]) -> list[Entry]:
    return [(word, variant) for word, found in listed.items() for variant in found.split("\t")]


def _trim(answer: Answer, n: int, *, stress: bool) -> Answer:
    source, scored = answer
    if not stress:
        scored = _merge((without_stress(pronunciation), prob) for pronunciation, prob in scored)
    return source, scored[:n]


def _merge(scored: Iterable[tuple[str, float]]) -> Scored:
    sums: dict[str, float] = {}
    for pronunciation, prob in scored:
        sums[pronunciation] = sums.get(pronunciation, 0.0) + prob
    return sorted(sums.items(), key=lambda item: -item[1])
