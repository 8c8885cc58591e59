"""From words to pronunciations: the user's entries, then the lexicon, then a guess."""

import zlib
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.tasks.g2p.clitics import Clitics, Split
from spacy_mbl.tasks.g2p.explanation import LetterExplanation, PronunciationExplanation
from spacy_mbl.tasks.g2p.guessing.guesser import Guesser
from spacy_mbl.tasks.g2p.settings import G2PSettings
from spacy_mbl.tasks.g2p.writing import (
    APOSTROPHE,
    GUESS,
    LEXICON,
    SILENT,
    UNRELIABLE,
    USER,
    Answer,
    Entry,
    best_of,
    is_silent,
    spell,
    trimmed,
)

Listing: TypeAlias = Mapping[str, Sequence[str]]  # the pronunciations of words

PATHS = 60_000  # hypotheses at a time
MAX_WORD = 1000  # letters; a longer token is no word


class Converter(Stored):
    """Gives words their pronunciations.

    `listed` has the user's entries and the lexicon's, each from a spelling to its
    pronunciations joined by tabs. `unaligned` are the listed words that the guesser could not
    learn from.
    """

    def __init__(self, settings: G2PSettings) -> None:
        self.settings = settings
        self.guesser = Guesser(settings)
        self.listed: dict[str, dict[str, str]] = {USER: {}, LEXICON: {}}
        self.unaligned: list[str] = []

    def fit(self, listed: dict[str, str], own: dict[str, str], progress: Progress) -> None:
        self.listed = {USER: own, LEXICON: listed}
        entries = _entries({word: own.get(word) or listed[word] for word in shuffled(listed | own)})
        fits = self.guesser.fit(entries, progress)
        self.unaligned = sorted(word for (word, _), ok in zip(entries, fits, strict=True) if not ok)
        if self.unaligned:
            progress(
                f"{len(self.unaligned):,} of {len(entries):,} entries could not be aligned and are "
                f"only looked up, such as {', '.join(map(repr, self.unaligned[:3]))}"
            )

    def learn(self, own: Mapping[str, str]) -> None:
        self.guesser.add(_entries(own))
        self.listed[USER] |= own
        drop_cached(self, "clitics", "_plain_letters")

    @property
    def all_listed(self) -> Mapping[str, str]:
        return ChainMap(self.listed[USER], self.listed[LEXICON])

    def is_listed(self, word: str) -> bool:
        (spelling,) = spell([word])
        return spelling in self.listed[LEXICON] or spelling in self.listed[USER]

    @cached_property
    def clitics(self) -> Clitics:
        return Clitics(self.all_listed)

    @cached_property
    def _plain_letters(self) -> set[str]:
        """The letters that a reliable guess can be made of."""
        return {letter for letter in self.guesser.alphabet.symbols if not letter.isdecimal()}

    def convert(
        self, words: Sequence[str], *, n: int, stress: bool, clitics: bool = False
    ) -> list[Answer]:
        """Look up or guess some words. With `clitics`, those are used whatever the settings say."""
        answers = self._convert(spell(words), n, clitics=clitics or self.settings.clitics)
        return [
            answer if stress and len(answer[1]) <= n else trimmed(answer, n, stress=stress)
            for answer in answers
        ]

    def _convert(self, spellings: list[str], n: int, *, clitics: bool) -> list[Answer]:
        user, lexicon = self.listed[USER], self.listed[LEXICON]
        answers = [
            self._look_up(s)
            if s in lexicon or s in user or not s.isalpha() or len(s) > MAX_WORD
            else None
            for s in spellings
        ]
        wanted = [i for i, answer in enumerate(answers) if answer is None]
        splits = {}
        for i in wanted:
            if (
                clitics
                and APOSTROPHE in spellings[i]
                and (split := self.clitics.split(spellings[i]))
            ):
                splits[i], spellings[i], answers[i] = split, split.host, self._look_up(split.host)
        wanted = [i for i in wanted if answers[i] is None]
        plain = self._plain_letters
        odd = {i for i in wanted if not plain.issuperset(spellings[i])}
        for i in list(odd):
            if clitics and plain.issuperset(spellings[i].replace(APOSTROPHE, "")):
                odd.remove(i)
            spellings[i], answers[i] = self._known_letters(spellings[i]), (UNRELIABLE, [])
        wanted = [i for i in wanted if spellings[i]]
        size = max(PATHS // self.guesser.n_hypotheses(n), 1)
        for start in range(0, len(wanted), size):
            some = wanted[start : start + size]
            for i, scored in zip(
                some, self.guesser.guess([spellings[i] for i in some], n), strict=True
            ):
                answers[i] = (UNRELIABLE if i in odd or not scored[0][0] else GUESS, scored)
        found = list(filter(None, answers))
        if splits:
            self._add_clitics(found, splits)
        return found

    def _add_clitics(self, answers: list[Answer], splits: Mapping[int, Split]) -> None:
        """Turn the answers for hosts into those for the whole words."""
        hosts = [(split, sounds) for i, split in splits.items() for sounds, _ in answers[i][1]]
        added = iter(self.clitics.sounds_on(hosts))
        for i, split in splits.items():
            source, scored = answers[i]
            joined = [(split.join(sounds, next(added)), prob) for sounds, prob in scored]
            answers[i] = (GUESS if source in (GUESS, *self.listed) else UNRELIABLE), joined

    def labels_of(self, spellings: Sequence[str]) -> list[str]:
        """Return each letter's label in its word's best guess, whether or not the word is
        listed."""
        labels = []
        size = PATHS // self.guesser.n_hypotheses(1)
        for start in range(0, len(spellings), size):
            hypotheses = self.guesser.hypotheses(spellings[start : start + size], 1)
            probs, paths = self.guesser.reranker.probabilities(hypotheses), hypotheses.paths
            for first, end in pairwise(hypotheses.firsts.tolist()):
                best = first + probs[first:end].argmax()
                labels += self.guesser.labels.decode(paths.labels(best))
        return labels

    def explain(
        self, word: str, *, stress: bool, clitics: bool = False
    ) -> PronunciationExplanation:
        clitics, (spelling,) = clitics or self.settings.clitics, spell([word])
        ((source, scored),) = self._convert([spelling], 1, clitics=clitics)
        label = tuple(best_of(trimmed((source, scored[:1]), 1, stress=stress)).split())
        why = PronunciationExplanation(label, word, source, [], [])
        if not scored:
            return why
        if source in self.listed:
            return replace(why, letters=self.letters_of(spelling, scored[0][0]))
        if not (split := clitics and self.clitics.split(spelling)):
            letters, hypotheses = self._evidence(self._known_letters(spelling), scored[0][0])
            return replace(why, letters=letters, hypotheses=hypotheses)
        host = self._look_up(split.host) or self._convert([split.host], 1, clitics=False)[0]
        letters, hypotheses = self.letters_of(split.host, best_of(host)), []
        if host[0] not in self.listed:
            letters, hypotheses = self._evidence(self._known_letters(split.host), best_of(host))
        evidence = self.clitics.explain(split, best_of(host))
        clitic = LetterExplanation(split.clitic, tuple(str(evidence.label).split()), evidence)
        letters.insert(len(letters) if split.follows else 0, clitic)
        return replace(why, letters=letters, hypotheses=hypotheses)

    def letters_of(self, spelling: str, sounds: str) -> list[LetterExplanation]:
        """Return how a known pronunciation is aligned, if it can be."""
        labels = self.guesser.aligner.align([(spelling, sounds)])[1]
        pairs = zip(spelling, labels, strict=False)
        return [LetterExplanation(letter, tuple(its.split()), None) for letter, its in pairs]

    def _evidence(
        self, spelling: str, best: str
    ) -> tuple[list[LetterExplanation], list[tuple[str, float, dict[str, float]]]]:
        guesser = self.guesser
        hypotheses = guesser.hypotheses([spelling], 1)
        probs = self.guesser.reranker.probabilities(hypotheses)
        order = np.argsort(-probs, kind="stable")
        written = hypotheses.paths.pronounce(order)
        shares = guesser.reranker.shares(hypotheses)
        weighed = [
            (text, float(probs[path]), {name: float(some[path]) for name, some in shares.items()})
            for path, text in zip(order, written, strict=True)
        ]
        chosen = hypotheses.paths.labels(order[written.index(best)])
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

    def _known_letters(self, spelling: str) -> str:
        return "".join(filter(self.guesser.alphabet.codes.__contains__, spelling))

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


def shuffled(words: Iterable[str]) -> list[str]:
    """Shuffle the words, because a held-out word should have its relatives in training."""
    return sorted(words, key=lambda word: zlib.crc32(word[::-1].encode("utf-8", "surrogatepass")))
