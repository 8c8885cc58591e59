"""From tokens that are written together to the words that are spoken for them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import catalogue

from spacy_mbl.tasks.g2p.converter import Converter
from spacy_mbl.tasks.g2p.verbalizing.names import read_abbreviation, read_roman
from spacy_mbl.tasks.g2p.verbalizing.phrases import Phrases
from spacy_mbl.tasks.g2p.verbalizing.pieces import DIGIT, SIGN, Piece, Written, kinds_of
from spacy_mbl.tasks.g2p.writing import APOSTROPHE, USER, spell

if TYPE_CHECKING:
    from spacy_mbl.tasks.g2p.verbalizing.amounts import AmountReader
    from spacy_mbl.tasks.g2p.verbalizing.digit_patterns import NotationReader
    from spacy_mbl.tasks.g2p.verbalizing.numerals import Numerals

OwnFunction: TypeAlias = Callable[[str, str], str | None]
Registered = TypeVar("Registered", bound=OwnFunction)

MOST_PIECES = 8  # a listed word may span so many pieces

_registry = catalogue.create("spacy_mbl", "verbalizers", entry_points=True)


def register_verbalizer(name: str) -> Callable[[Registered], Registered]:
    """Name a function for the setting `verbalizer`. It takes some written text and the language,
    and returns the words to say, or None to leave the text to `mbl_g2p`.

    Examples:
        >>> @register_verbalizer("kings")
        ... def kings(text: str, lang: str) -> str | None:
        ...     return "the eighth" if text == "VIII" else None
    """

    def register(function: Registered) -> Registered:
        _registry.register(name, func=function)
        return function

    return register


def find_verbalizer(name: str) -> OwnFunction:
    if name not in _registry:
        raise ValueError(
            f"There is no verbalizer {name!r}. Import the code that calls "
            "spacy_mbl.register_verbalizer first (--code on the command line)."
        )
    function: OwnFunction = _registry.get(name)
    return function


class Verbalizer:
    """Asks in turn the user's table, the user's function, the lexicon and the language's rules."""

    def __init__(
        self, lang: str, phrases: Phrases, function: OwnFunction | None, converter: Converter
    ) -> None:
        self.lang = lang
        self.phrases = phrases
        self.function = function
        self._converter = converter

    def pieces(self, tokens: Sequence[str]) -> list[Piece]:
        """Return those that are not silent, with their places in the tokens' joined text."""
        written = Written("".join(tokens), kinds_of(tokens), {0, *accumulate(map(len, tokens))})
        plain, found, first = list(self._scan(written)), [], 0
        while first < len(plain):
            piece, size = plain[first], 1
            for n in range(min(MOST_PIECES, len(plain) - first), 0, -1):
                if own := self._own(written, plain[first : first + n]):
                    piece, size = own, n
                    break
            found += [piece] if piece.words is None or piece.words else []
            first += size
        return found

    def ending(self, letters: str) -> str | None:
        """Return the clitic that letters stand for after digits or capitals, as in "1990s"."""
        (spelling,) = spell([letters])
        if spelling[:1] == APOSTROPHE:
            return spelling
        ending = APOSTROPHE + spelling
        return ending if ending == self._converter.clitics.commonest_ending() else None

    def _own(self, written: Written, pieces: Sequence[Piece]) -> Piece | None:
        """Return some pieces as one, if the user or the lexicon has their text."""
        start, end = pieces[0].start, pieces[-1].end
        text = written.text[start:end]
        spoken = self.phrases.own.get(text)
        if spoken is None and self.function and text == text.strip():
            spoken = self.function(text, self.lang)
            if not isinstance(spoken, str | None):
                raise TypeError(f"A verbalizer returns text or None, not {spoken!r}.")
        if spoken is not None:
            return Piece(start, end, spoken.split(), start)
        if any(piece.by_context for piece in pieces):
            is_listed = spell([text])[0] in self._converter.listed[USER]
        else:
            # A stop that the tokenizer took off a word is no part of it, though "no." is listed.
            ends_sentence = end - 1 in written.edges and text[:-1].isalpha() and text[-1] == "."
            is_listed = not ends_sentence and self._converter.is_listed(text)
        return Piece(start, end, [text]) if is_listed else None

    def _scan(self, written: Written) -> Iterator[Piece]:
        at, has_numbers = 0, DIGIT in written.kinds or SIGN in written.kinds
        while at < len(written.text):
            pieces = self._numbers(written, at) if has_numbers else []
            pieces = pieces or [self._word_or_sign(written, at)]
            yield from pieces
            at = pieces[-1].end

    def _numbers(self, written: Written, at: int) -> list[Piece]:
        notations, amounts = self._readers
        return notations.read(written, at) or amounts.read(written, at)

    def _word_or_sign(self, written: Written, at: int) -> Piece:
        if word := written.word_at(at):
            return (
                read_abbreviation(written, at, self.phrases)
                or read_roman(written, at, self.phrases, lambda: self._numerals)
                or Piece(at, at + len(word), [word])
            )
        if written.kinds[at] not in (SIGN, DIGIT):
            return Piece(at, at + 1, [])
        return Piece(at, at + 1, self._numerals.sign(written.text[at]), at)

    # These import their modules late, since text with no number should not wait for them.

    @cached_property
    def _numerals(self) -> "Numerals":
        from spacy_mbl.tasks.g2p.verbalizing.numerals import Numerals

        return Numerals(self.lang)

    @cached_property
    def _readers(self) -> tuple["NotationReader", "AmountReader"]:
        from spacy_mbl.tasks.g2p.verbalizing.amounts import AmountReader
        from spacy_mbl.tasks.g2p.verbalizing.digit_patterns import NotationReader

        return (
            NotationReader(self._numerals, self.phrases),
            AmountReader(self._numerals, self.phrases, self.ending),
        )
