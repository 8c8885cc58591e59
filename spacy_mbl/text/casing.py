"""Reading a sentence in capitals or in lower case with each word in its usual case."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import log

from spacy_mbl.io.state import State, Stored, unpack_strings
from spacy_mbl.text.kernels.casing import CaseReader
from spacy_mbl.text.kernels.edits import lower
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.typography import STOPS

DOTLESS_I, DOTTED_I = (
    "\N{LATIN SMALL LETTER DOTLESS I}",
    "\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}",
)
DOTLESS_WORDS = 0.01  # a language has a dotless i if more of its words do
LOWER_WORDS = 0.2  # a corpus with a smaller share in lower case is in capitals, or has no case
# Where more sentences are all in lower case, an unknown word in one is seldom a name.
CASUAL_SENTENCES = 0.03
SMOOTHING = 1.0  # the words of each kind that any three letters are given
_FLAGS = ("starts_capitals", "is_casual", "dotless_i")


def has_dotless_i(words: Sequence[str]) -> bool:
    """Return whether the capital I is that of a dotless i, as in Turkish."""
    return sum(DOTLESS_I in word for word in words) > DOTLESS_WORDS * len(words)


def is_in_lower_case(words: Sequence[str]) -> bool:
    """Return whether lower case is usual for some running words."""
    return sum(map(str.islower, words)) > LOWER_WORDS * len(words)


class UsualForms(Stored):
    """How the training words are written inside sentences, the commonest first.

    `read` gives a token table in which the sentences that do not use case have those forms. It
    leaves alone the words that are `taught` as they are written. Until it is fitted, it changes
    nothing.
    """

    IS_OPTIONAL = True

    def __init__(self, taught: Callable[[str], bool]) -> None:
        self.forms: list[str] = []
        self.starts_capitals = self.is_casual = self.dotless_i = False
        self._taught = taught
        self.forget()

    def forget(self) -> None:
        """Drop what was worked out per word, because the model changes."""
        self.read = CaseReader(
            self._usual if self.forms else None, self.starts_capitals, STOPS
        ).read

    def fit(self, text: Text) -> None:
        inside, first_uses = Counter(text.words), Counter(_first_words(text))
        if not is_in_lower_case(text.words):
            return
        inside.subtract(first_uses)
        n_capitals = sum(n for word, n in first_uses.items() if word[0].isupper())
        self.starts_capitals = 2 * n_capitals > first_uses.total()
        n_lower = sum("".join(text.words[part]).islower() for part in text.sentences())
        self.is_casual = n_lower > CASUAL_SENTENCES * (len(text.starts) - 1)
        self.dotless_i = has_dotless_i(text.words)
        usual: dict[str, str] = {}
        for word, n in inside.most_common():
            if n and _has_case(word):
                usual.setdefault(self._lower(word), word)
        self.forms = list(usual.values())
        self.forget()

    def _usual(self, word: str) -> tuple[str, str]:
        """Return a word as it would be written inside a sentence, and at its start."""
        if self._taught(word):
            return word, word
        lowered = self._lower(word)
        form = self._by_lower_case.get(lowered)
        if form is None and word.isupper() and _bare(word) == word.casefold():
            form = self._by_bare_letters.get(_bare(word))  # capitals often go without accents
        if form is None and (word[0].isdecimal() or (self.is_casual and word.islower())):
            form = lowered
        elif form is None:
            form = self._capitalised(lowered) if self._looks_like_a_name(lowered) else lowered
        return form, self._capitalised(form) if self.starts_capitals else form

    def _lower(self, word: str) -> str:
        word = word.replace("I", DOTLESS_I) if self.dotless_i else word
        return lower(word).replace("i\N{COMBINING DOT ABOVE}", "i")

    def _capitalised(self, word: str) -> str:
        return (DOTTED_I if self.dotless_i and word[0] == "i" else word[0].title()) + word[1:]

    def _looks_like_a_name(self, word: str) -> bool:
        """Guess by naive Bayes over runs of three letters."""
        prior, odds = self._odds_of_a_capital
        return prior + sum(odds.get(run, 0.0) for run in _runs(word)) > 0

    # Most text uses case, so these are made only when they are first needed.

    @cached_property
    def _by_lower_case(self) -> dict[str, str]:
        return {self._lower(form): form for form in self.forms}

    @cached_property
    def _by_bare_letters(self) -> dict[str, str]:
        return {_bare(form): form for form in reversed(self.forms)}

    @cached_property
    def _odds_of_a_capital(self) -> tuple[float, dict[str, float]]:
        """The log odds for any word, and what each run of letters adds to them."""
        names = [key for key, form in self._by_lower_case.items() if form[0].isupper()]
        others = [key for key, form in self._by_lower_case.items() if not form[0].isupper()]
        in_names, in_others = (
            Counter(r for w in some for r in _runs(w)) for some in (names, others)
        )
        share = (in_names.total() + 1) / (in_others.total() + 1)
        odds = {
            run: log((in_names[run] / share + SMOOTHING) / (in_others[run] + SMOOTHING))
            for run in in_names | in_others
        }
        return log((len(names) + 1) / (len(others) + 1)), odds

    def to_state(self) -> State:
        return {name: getattr(self, name) for name in ("forms", *_FLAGS)}

    def restore(self, state: State) -> None:
        self.forms = list(filter(None, unpack_strings(state["forms"])))
        self.starts_capitals, self.is_casual, self.dotless_i = (bool(state[n]) for n in _FLAGS)
        self.forget()


def _first_words(text: Text) -> Iterator[str]:
    """Yield the first word of each sentence that has letters or digits, if it has a case."""
    for start, end in pairwise(text.starts.tolist()):
        words = (word for word in text.words[start : min(end, start + 5)] if word[0].isalnum())
        if _has_case(first := next(words, "")):
            yield first


def _has_case(word: str) -> bool:
    return word.lower() != word.upper()


def _runs(word: str) -> list[str]:
    marked = f" {word} "
    return [marked[start : start + 3] for start in range(len(word))]


def _bare(word: str) -> str:
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFD", word.casefold().replace(DOTLESS_I, "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
