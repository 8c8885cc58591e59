"""Pronouncing running text. Each word, and each run of tokens, is worked out only once."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools, Ints, Keys
from spacy_mbl.arrays.kernels.pointers import take, take_objects
from spacy_mbl.tasks.g2p.explanation import PronunciationExplanation
from spacy_mbl.tasks.g2p.kernels.runs import find_runs, said_in_runs
from spacy_mbl.tasks.g2p.pronouncer import Pronouncer
from spacy_mbl.tasks.g2p.verbalizing.names import is_plainly_roman
from spacy_mbl.tasks.g2p.verbalizing.pieces import GAPS, is_currency, is_plain
from spacy_mbl.tasks.g2p.verbalizing.verbalizer import Verbalizer
from spacy_mbl.tasks.g2p.writing import (
    APOSTROPHE,
    CONTEXT,
    USER,
    Answer,
    Said,
    Scored,
    best_of,
    is_silent,
    spell,
    trimmed,
)
from spacy_mbl.tasks.g2p.written_words import WrittenWords
from spacy_mbl.text.kernels.strings import texts_of
from spacy_mbl.text.kernels.word_types import WordTypes
from spacy_mbl.text.token_table import Tokens

# What a token is, as bits. A run is read as a whole if it has two WORDs, or a SPECIAL token. One
# that is read IN_CONTEXT, such as "St." or a month's name, takes the words beside it into its run.
WORD, SPECIAL, BREAK, DIGITS, QUANTITY, CURRENCY, IN_CONTEXT, HOMOGRAPH, TIED = (
    1 << n for n in range(9)
)


class Speaker:
    """Runs a `Pronouncer` as it is now, with the settings of a component."""

    def __init__(self, model: Pronouncer, verbalizer: Verbalizer, *, n: int, stress: bool) -> None:
        self.model = model
        self.written = WrittenWords(model, verbalizer, n=n, stress=stress)
        self.n, self.stress = n, stress
        self._words, self._runs = WordTypes(), WordTypes()
        phrases = verbalizer.phrases
        self._form_starts = _first_tokens(phrases.forms)
        self._take_context = _first_tokens(phrases.by_name)
        self._take_context |= {*phrases.months, *phrases.rulers, *phrases.counted}

    def read(self, tokens: Tokens) -> tuple[list[tuple[str, Answer]], dict[int, Said]]:
        """Return each token's text with its answer by itself; and, by place, what others say
        instead. The table has a row per token, its `tags` and the column POS."""
        items, flags = self._look_up(tokens)
        firsts, lengths, keys, any_flags = find_runs(flags, tokens)
        said = self._in_runs(tokens, items, firsts, lengths, keys)
        if any_flags & (HOMOGRAPH | TIED):
            for place, (answer, _) in self._in_context(tokens, items, flags, said).items():
                said[place] = (*trimmed(answer, self.n, stress=self.stress), [items[place][0]])
        return items, said

    def words(self, words: Sequence[str]) -> list[Answer]:
        """Pronounce each word by itself, with no context."""
        answers, flags = self._answers(words)
        special = np.flatnonzero(flags & SPECIAL).tolist()
        for i, (said,) in zip(
            special, self.written.say([[words[i]] for i in special]), strict=True
        ):
            answers[i] = said[:2] if said else answers[i]
        return answers

    def explain(self, tokens: Tokens, place: int) -> PronunciationExplanation:
        items, flags = self._look_up(tokens)
        firsts, lengths, keys, _ = find_runs(flags, tokens)
        said, word = self._in_runs(tokens, items, firsts, lengths, keys), items[place][0]
        if chosen := self._in_context(tokens, items, flags, said).get(place):
            (source, scored), tag = chosen
            label = tuple(best_of(trimmed((source, scored), 1, stress=self.stress)).split())
            why = None if tag else self.model.homographs.explain(tokens, place)
            letters = self.model.converter.letters_of(spell([word])[0], scored[0][0])
            return PronunciationExplanation(label, word, source, letters, [], (), why, tag)
        if place not in said and not flags[place] & SPECIAL:
            return self.model.converter.explain(word, stress=self.stress)
        run = int(np.searchsorted(firsts, place, side="right")) - 1
        texts, offsets = _texts(tokens, items, int(firsts[run]), int(lengths[run]))
        return self.written.explain(texts, offsets.index(place - firsts[run]))

    def _look_up(self, tokens: Tokens) -> tuple[list[tuple[str, Answer]], NDArray[np.uint16]]:
        rows, (items, flags) = self._words.look_up(
            tokens.columns["ORTH"], partial(self._describe, tokens)
        )
        return take_objects(items, rows), take(flags, rows)

    def _describe(self, tokens: Tokens, places: Ints) -> list[Any]:
        words = texts_of(tokens.columns["ORTH"], tokens.text_of, places)
        answers, flags = self._answers(words)
        return [list(zip(words, answers, strict=True)), flags]

    def _answers(self, words: Sequence[str]) -> tuple[list[Answer], NDArray[np.uint16]]:
        answers = self.model.converter.convert(words, n=self.n, stress=self.stress)
        flags = np.array(
            [WORD if w.isalpha() and w[1:].islower() else _flags(w) for w in words], np.uint16
        )
        if self.written.verbalizer.function:
            flags[flags != BREAK] |= SPECIAL
        if self._form_starts:
            flags[_where(map(self._form_starts.__contains__, words))] |= SPECIAL
        in_context = (word in self._take_context or is_plainly_roman(word) for word in words)
        flags[_where(in_context)] |= IN_CONTEXT
        if self.model.ties or self.model.homographs:
            flags[_where(map(self.model.ties.__contains__, spellings := spell(words)))] |= TIED
            flags[_where(map(self.model.is_homograph, spellings))] |= HOMOGRAPH
        return answers, flags

    def _in_runs(
        self,
        tokens: Tokens,
        items: Sequence[tuple[str, Answer]],
        firsts: Ints,
        lengths: Ints,
        keys: Keys,
    ) -> dict[int, Said]:
        """Return what tokens say in their runs, where that is not what they say by themselves."""
        if not len(firsts):
            return {}

        def describe(new: Ints) -> list[Any]:
            starts = firsts[new].tolist()
            runs = list(map(partial(_texts, tokens, items), starts, lengths[new].tolist()))
            found = self.written.say([texts for texts, _ in runs])
            changes = (
                [
                    (offset, said)
                    for offset, said in zip(offsets, by_token, strict=True)
                    if said and offset is not None and not _is_usual(said, *items[start + offset])
                ]
                for start, (_, offsets), by_token in zip(starts, runs, found, strict=True)
            )
            return [list(changes)]

        rows, (changes,) = self._runs.look_up(keys, describe)
        return said_in_runs(firsts, rows, changes)

    def _in_context(
        self,
        tokens: Tokens,
        items: Sequence[tuple[str, Answer]],
        flags: NDArray[np.uint16],
        taken: Mapping[int, Said],
    ) -> dict[int, tuple[Answer, str | None]]:
        """Return the answers for homographs that are words by themselves, each with any tag that it
        is tied to."""
        found: dict[int, tuple[Answer, str | None]] = {}
        if len(places := np.flatnonzero(flags & HOMOGRAPH)):
            chosen: Mapping[int, Scored] = self.model.homographs.choose(tokens)
            found = {p: ((CONTEXT, chosen[p]), None) for p in places.tolist() if p in chosen}
        for place in np.flatnonzero(flags & TIED).tolist():
            by_tag = self.model.ties[spell([items[place][0]])[0]]
            if tag := next(filter(by_tag.__contains__, _tags_at(tokens, place)), None):
                found[place] = (USER, [(by_tag[tag], 1.0)]), tag
        return {place: choice for place, choice in found.items() if place not in taken}


def _first_tokens(forms: Iterable[str]) -> set[str]:
    """Return the tokens that some forms can start with. None ends between two letters."""
    return {
        form[:end]
        for form in forms
        for end in range(1, len(form) + 1)
        if end == len(form) or not form[end - 1 : end + 1].isalpha()
    }


def _flags(token: str) -> int:
    if token.isspace():
        return QUANTITY if token in GAPS[1:] else BREAK
    if is_silent(token):
        return WORD if spell([token]) == [APOSTROPHE] else 0
    if is_plain(token):
        return WORD | (SPECIAL if sum(map(str.isupper, token)) > 1 else 0)
    return (
        SPECIAL
        | (DIGITS if token[-1].isdecimal() else 0)
        | (0 if token[0].isalpha() else QUANTITY)
        | (CURRENCY if is_currency(token[0]) else 0)
    )


def _tags_at(tokens: Tokens, place: int) -> list[str]:
    here = np.array([place], np.intp)
    return tokens.tags_at(here) + texts_of(tokens.columns["POS"], tokens.text_of, here)


def _texts(
    tokens: Tokens, items: Sequence[tuple[str, Answer]], first: int, length: int
) -> tuple[list[str], list[int | None]]:
    """Return a run's tokens and the spaces between them, and the place in the run of each token."""
    texts: list[str] = []
    offsets: list[int | None] = []
    for offset in range(length):
        if offset and tokens.columns["SPACY"][first + offset - 1]:
            texts, offsets = [*texts, " "], [*offsets, None]
        texts, offsets = [*texts, items[first + offset][0]], [*offsets, offset]
    return texts, offsets


def _is_usual(said: Said, word: str, answer: Answer) -> bool:
    return said[0] == answer[0] and [*said[1]] == [*answer[1]] and [*said[2]] == [word]


def _where(conditions: Iterable[bool]) -> Bools:
    return np.fromiter(conditions, np.bool_)
