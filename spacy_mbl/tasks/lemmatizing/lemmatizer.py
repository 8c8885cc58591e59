"""The lemmatizer: the user's entries, then the training words with their tags, then a guess."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias, cast

import numpy as np

from spacy_mbl.arrays.symbols import Symbols, number_symbols
from spacy_mbl.explanations.named_cases import Counts
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import State, pack, require, unpack_ints, unpack_strings
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks import Task, counted
from spacy_mbl.tasks.lemmatizing.explanation import LemmaExplanation
from spacy_mbl.tasks.lemmatizing.guesser import MAX_LETTERS, LemmaGuesser, Tagged, Word
from spacy_mbl.tasks.lemmatizing.kernels.lexicon import LemmaLexicon
from spacy_mbl.tasks.lemmatizing.settings import LemmatizerSettings
from spacy_mbl.text.casing import UsualForms
from spacy_mbl.text.kernels.plain import without_points
from spacy_mbl.text.typography import StandIns, is_punctuation

Key: TypeAlias = tuple[str, ...]  # a word, and some of its tags
RARE = 3  # a word with at most so many uses stands for the unknown ones in training


class Lemmatizer(Task[LemmatizerSettings]):
    """Gives words their lemmas.

    `counts` has how often each training word, with its tags, had each lemma. `own` has the user's
    lemma for a word alone, with one tag of any kind, or with all of its tags.
    """

    def __init__(self, settings: LemmatizerSettings) -> None:
        super().__init__(settings)
        self.counts: Counter[tuple[Word, str]] = Counter()
        self.guesser = LemmaGuesser(settings)
        self.usual_forms = UsualForms(self._is_taught)
        self._lexicon = LemmaLexicon(MAX_LETTERS)
        self.lesson_words: Symbols[str] = Symbols()
        self._taught: set[str] | None = None

    @property
    def own(self) -> dict[Key, str]:
        return self._lexicon.own

    @own.setter
    def own(self, entries: dict[Key, str]) -> None:
        self._lexicon.own = entries

    def forget(self) -> None:
        """Drop what was worked out per word, because the entries have changed."""
        self._taught = None
        self.usual_forms.forget()

    def _is_taught(self, word: str) -> bool:
        if self._taught is None:
            self._taught = {key[0] for key in self.own} | self.lesson_words.codes.keys()
        return word in self._taught

    def fit(self, gold: Sequence[Word], predicted: Sequence[Word], lemmas: Sequence[str]) -> None:
        """Learn from words with the corpus's tags, and with those that a tagger gives them."""
        right, tagged = (
            Counter(pair for pair in zip(words, lemmas, strict=True) if pair[1])
            for words in (gold, predicted)
        )
        lowered = Counter(lemma[0] for word, lemma in right if word.text[0] == "I")
        self.guesser.known.dotless_i = lowered["\N{LATIN SMALL LETTER DOTLESS I}"] > lowered["i"]
        # Where the tagger errs, its tags get the lemma too, unless they are right for another use.
        seen = {(word.text, word.pos) for word, _ in right}
        slips = {pair: n for pair, n in tagged.items() if (pair[0].text, pair[0].pos) not in seen}
        self._count({**slips, **right})
        pairs = [pair for pair in {**right, **tagged} if len(pair[0].text) <= MAX_LETTERS] or [
            (Word("a", "", "", ""), "a")
        ]
        uses = Counter(word.text for word in gold)
        is_rare = np.array([pair in tagged and uses[pair[0].text] <= RARE for pair in pairs])

        @cache
        def first_uses() -> dict[tuple[Word, str], int]:
            both = (enumerate(zip(words, lemmas, strict=True)) for words in (gold, predicted))
            return {pair: place for place, pair in reversed(list(chain(*both)))}

        self.held_out = [self.guesser.fit(pairs, is_rare, lambda pair: first_uses().get(pair, 0))]

    def learn(self, words: Sequence[Word], lemmas: Sequence[str]) -> None:
        """Add corrections. A lemma that differs from the one given so far becomes the user's
        entry."""
        pairs = [pair for pair in zip(words, lemmas, strict=True) if pair[1]]
        self.lesson_words.add(word.text for word, _ in pairs)
        for (word, lemma), before in zip(
            pairs, self.lemmatize([word for word, _ in pairs]), strict=True
        ):
            if not any(word[1:]):
                self.own = {key: kept for key, kept in self.own.items() if key[0] != word.text}
                self.own[word[:1]] = lemma
            elif lemma != before:
                self.own[word] = lemma
        if new := [
            pair
            for pair in dict.fromkeys(pairs)
            if pair not in self.counts and len(pair[0].text) <= MAX_LETTERS
        ]:
            self.guesser.add(new)
        self._count(Counter(pairs))
        # More counts could tip a word that was right before.
        for (word, lemma), after in zip(
            pairs, self.lemmatize([word for word, _ in pairs]), strict=True
        ):
            if lemma != after:
                self.own[word] = lemma

    def _count(self, counts: Mapping[tuple[Word, str], int]) -> None:
        self.counts.update(counts)
        self.guesser.known.add(counts)
        self._lexicon.add(counts.items())
        drop_cached(self, "stand_ins")

    @cached_property
    def stand_ins(self) -> StandIns:
        return StandIns(word.text for word, _ in self.counts)

    def _stand_in(self, text: str) -> str:
        return self.stand_ins.of(text)

    def _usual(self, word: Tagged) -> Tagged:
        """Return a word to guess for, with its marks as training knew them."""
        text, *tags = word
        return word if is_punctuation(text) else cast(Tagged, (self._stand_in(text), *tags))

    def _unpointed(self, text: str) -> str:
        return without_points(text, self.stand_ins.points) or text

    def lemmatize(self, words: Sequence[Tagged]) -> list[str]:
        lemmas = self._lexicon.lemmas(words, self._stand_in)
        if unknown := [i for i, lemma in enumerate(lemmas) if not lemma]:
            usual = [
                word if word[0].isalnum() else self._usual(word)
                for word in map(words.__getitem__, unknown)
            ]
            for i, word, lemma in zip(unknown, usual, self.guesser.guess(usual), strict=True):
                text = words[i][0]
                lemmas[i] = self._unpointed(text) if lemma == word[0] and lemma != text else lemma
        return cast(list[str], lemmas)

    def held_out_lemmas(
        self, words: Sequence[Word], lemmas: Sequence[str], folds: Sequence[slice]
    ) -> list[str]:
        """Return each word's commonest lemma in the other folds, with its POS if it has that there.
        A word that they lack gets its held-out guess, if it was a rare one in training."""
        uses = list(zip(map(itemgetter(0), words), map(itemgetter(1), words), lemmas, strict=True))
        by_word: dict[str, dict[tuple[str, str, str], int]] = {}
        for use, n in Counter(uses).items():
            if use[2]:
                by_word.setdefault(use[0], {})[use] = n
        found: list[str] = []
        for fold in folds:
            inside, chosen = Counter(uses[fold]), dict[Word, str]()
            for word in dict.fromkeys(words[fold]):
                others = [
                    (use[1] == word.pos, n - inside[use], use[2])
                    for use, n in by_word.get(word.text, {}).items()
                    if n > inside[use]
                ]
                chosen[word] = (
                    max(others)[2] if others else self.guesser.held_out_guesses.get(word, "")
                )
            unknown = [word for word, lemma in chosen.items() if not lemma]
            chosen.update(zip(unknown, self.lemmatize(unknown), strict=True))
            found += map(chosen.__getitem__, words[fold])
        return found

    def explain(self, word: Word) -> LemmaExplanation:
        if found := self._lexicon.look_up(word, self._stand_in):
            lemma, source, key = found
            counts: Counts = dict(
                Counter(self._lexicon.counts_of(key) if source == "lexicon" else {}).most_common()
            )
            matched = list(filter(None, key[1:]))
            return LemmaExplanation(lemma, source, matched, counts, word=key[0] if key else "")
        candidates, scripts = self.guesser.explain(
            word if word.text.isalnum() else Word(*self._usual(word))
        )
        return LemmaExplanation(
            str(candidates.label), "guess", candidates=candidates, scripts=scripts
        )

    def stacks(self) -> Mapping[str, Stack]:
        return {"": self.guesser.stack}

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "Words with their tags and lemma", f"{len(self.counts):,}"
        yield "The user's entries", f"{len(self.own):,}"
        yield "Edit scripts", counted(self.guesser.labels.symbols, ", ")

    def look_up(self, word: str) -> str:
        uses = {f"{lemma} as {w.pos or w.xpos}" for w, lemma in self.counts if w.text == word}
        return ", ".join(sorted(uses)) or "not listed"

    def parts(self) -> Mapping[str, Any]:
        return {"guesser": self.guesser, "usual_forms": self.usual_forms}

    def to_state(self) -> State:
        strings, cells = number_symbols(
            [cell for word, lemma in self.counts for cell in (*word, lemma)]
        )
        return {
            **super().to_state(),
            "strings": strings.symbols,
            "entries": pack(cells.reshape(-1, len(Word._fields) + 1)),
            "counts": pack(np.array(list(self.counts.values()))),
            "lesson_words": self.lesson_words.to_state(),
            "own": [[*key, lemma] for key, lemma in self.own.items()],
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        strings = np.array(unpack_strings(state["strings"]), object)
        entries = strings[
            unpack_ints(state["entries"], [None, len(Word._fields) + 1], len(strings))
        ].tolist()
        counts = unpack_ints(state["counts"], [len(entries)], least=1).tolist()
        require(all(row[0] and row[-1] for row in entries), "an entry is empty")
        self._count({(Word(*row[:-1]), row[-1]): n for row, n in zip(entries, counts, strict=True)})
        self.lesson_words.restore(state.get("lesson_words", []))  # format 2 has none
        self.own = {tuple(map(str, key)): str(lemma) for *key, lemma in state["own"]}
