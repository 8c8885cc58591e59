"""From tokens that are written together to the words that are spoken for them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

import catalogue

from spacy_mbl.features.atoms import script_of
from spacy_mbl.tasks.g2p.writing import APOSTROPHE, is_silent, spell

if TYPE_CHECKING:
    from spacy_mbl.tasks.g2p.numerals import Numerals

OwnFunction: TypeAlias = Callable[[str, str], str | None]
Registered = TypeVar("Registered", bound=OwnFunction)

MOST_PIECES = 8  # that a listed word is looked for in
UNSPACED = {"CJK", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN"}
GAPS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"  # within a number
# Kinds of character. An OPENER is a letter that no word runs into.
LETTER, OPENER, DIGIT, SIGN, MUTE = "aA0$."
_WORD = re.compile(f"[{LETTER}{OPENER}]{LETTER}*(?:{APOSTROPHE}{LETTER}+)*")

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


class Piece(NamedTuple):
    """A stretch of text with its spoken `words`: none if it is silent, and None if unknown.

    Unless it is said as written, the words belong to the token with the character `anchor`.
    """

    start: int
    end: int
    words: Sequence[str] | None
    anchor: int | None = None


class Verbalizer:
    """Asks in turn the user's table, the user's function, the lexicon and the language's rules."""

    def __init__(
        self,
        lang: str,
        table: Mapping[str, str],
        function: OwnFunction | None,
        is_listed: Callable[[str], bool],
        commonest_ending: Callable[[], str],
    ) -> None:
        self.lang = lang
        self.table = table
        self.function = function
        self._is_listed = is_listed
        self._commonest_ending = commonest_ending

    def pieces(self, tokens: Sequence[str]) -> list[Piece]:
        """Those that are not silent, with their places in the tokens' joined text."""
        text, edges = "".join(tokens), {0, *accumulate(map(len, tokens))}
        plain, found, first = list(self._scan(text, _kinds(tokens), edges)), [], 0
        while first < len(plain):
            start, piece, size = plain[first].start, plain[first], 1
            for n in range(min(MOST_PIECES, len(plain) - first), 0, -1):
                if own := self._own(text, start, plain[first + n - 1].end, edges):
                    piece, size = own, n
                    break
            found += [piece] if piece.words is None or piece.words else []
            first += size
        return found

    def ending(self, letters: str) -> str | None:
        """The clitic that letters stand for after digits or capitals, as in "1990s" or "CDs"."""
        (spelling,) = spell([letters])
        if spelling[:1] == APOSTROPHE:
            return spelling
        return ending if (ending := APOSTROPHE + spelling) == self._commonest_ending() else None

    def _own(self, text: str, start: int, end: int, edges: set[int]) -> Piece | None:
        """The stretch as one piece, if the user or the lexicon has it."""
        written = text[start:end]
        spoken = self.table.get(written)
        if spoken is None and self.function and written == written.strip():
            spoken = self.function(written, self.lang)
            if not isinstance(spoken, str | None):
                raise TypeError(f"A verbalizer returns text or None, not {spoken!r}.")
        if spoken is not None:
            return Piece(start, end, spoken.split(), start)
        # A full stop that the tokenizer took off a word is no part of it, though "no." is listed.
        ends_sentence = end - 1 in edges and written[:-1].isalpha() and written[-1] == "."
        listed = not ends_sentence and self._is_listed(written)
        return Piece(start, end, [written]) if listed else None

    def _scan(self, text: str, kinds: str, edges: set[int]) -> Iterator[Piece]:
        at, count = 0, ("5", "")
        has_digits = DIGIT in kinds
        while at < len(text):
            if has_digits and (number := self._number.match(text, at)):
                piece = self._read_number(number, kinds, edges)
                count = (_digits(number["whole"]) or "0", number["fraction"] or "")
                if number["minus"]:
                    yield Piece(at, at + 1, self._numerals.sign("-"), at)
                    piece = piece._replace(start=at + 1)
            elif word := _WORD.match(kinds, at):
                piece = Piece(at, word.end(), [text[at : word.end()]])
            elif kinds[at] == SIGN:
                piece = Piece(at, at + 1, self._numerals.sign(text[at], *count), at)
            else:
                piece = Piece(at, at + 1, [])
            yield piece
            at = piece.end

    def _read_number(self, number: re.Match[str], kinds: str, edges: set[int]) -> Piece:
        """With any currency, and any ending that belongs to it."""
        numerals, text, end = self._numerals, number.string, number.end()
        whole, fraction = _digits(number["whole"]) or "0", number["fraction"] or ""
        piece = Piece(number.start(), end, None, number.start("whole"))
        following = _WORD.match(kinds, end + (text[end : end + 1] == " "))
        word = text[slice(*following.span())] if following else ""
        if sign := number["before"] or number["after"]:
            if not (following and number["before"] and word.lower() in numerals.scales):
                return piece._replace(words=numerals.money(sign, whole, fraction))
            amount, name = numerals.number(whole, fraction), numerals.sign(sign)
            words = amount and name and [*amount, word, *name]
            return piece._replace(end=following.end(), words=words)
        # An apostrophe before the letters, or a full stop that the tokenizer left on the digits.
        suffix = _WORD.match(kinds, end + (kinds[end : end + 1] == APOSTROPHE))
        stop = suffix.end() if suffix else end + (text[end : end + 1] == "." and end not in edges)
        if not fraction and (words := numerals.ordinal(whole, text[end:stop])):
            return piece._replace(end=stop, words=words)
        is_bare = number[0] == whole and kinds[end : end + 1] != SIGN
        words = (is_bare and numerals.year(whole)) or numerals.number(whole, fraction)
        if words and suffix and (ending := self.ending(text[end:stop])):
            return piece._replace(end=stop, words=[*words[:-1], words[-1] + ending])
        return piece._replace(words=words)

    @cached_property
    def _numerals(self) -> "Numerals":
        from spacy_mbl.tasks.g2p.numerals import Numerals  # text with no number should not wait

        return Numerals(self.lang)

    @cached_property
    def _number(self) -> re.Pattern[str]:
        point, group = re.escape(self._numerals.decimal_mark), self._numerals.group_mark
        group = f"[{GAPS if group in GAPS else re.escape(group)}]"
        signs = "".join(c for c in map(chr, range(0x2100)) if is_currency(c))
        return re.compile(
            rf"(?P<minus>(?<![^(\[])[-\N{{MINUS SIGN}}])?(?:(?P<before>[{signs}])[{GAPS}]?)?"
            rf"(?P<whole>[1-9]\d?\d?(?:{group}\d{{3}})+(?!\d)|\d+|(?<![\w{point}])(?={point}\d))"
            rf"(?:(?<!{point}\d){point}(?P<fraction>\d+)(?!{point}?\d))?"
            rf"(?(before)|(?:[{GAPS}]?(?P<after>[{signs}])(?!\d))?)(?<=[\d{signs}])"
        )


def is_currency(character: str) -> bool:
    return unicodedata.category(character) == "Sc"


def is_plain(token: str) -> bool:
    """Whether it has nothing but letters and punctuation."""
    return token.isalpha() or {DIGIT, SIGN}.isdisjoint(map(_kind, token))


def are_joined(left: str, right: str) -> bool:
    """Whether two tokens with no space between them are parts of one written word."""
    touching = (left[-1], right[0])
    return all(_kind(c) != MUTE and script_of(c) not in UNSPACED for c in touching)


def _kind(character: str) -> str:
    if character.isdecimal():
        return DIGIT
    if unicodedata.category(character)[0] in "LM":
        return LETTER
    if spell([character]) == [APOSTROPHE]:
        return APOSTROPHE
    return MUTE if is_silent(character) else SIGN


def _kinds(tokens: Sequence[str]) -> str:
    """Of each character. Punctuation inside a plain token is part of its word."""
    found: list[str] = []
    for before, token in zip(["", *tokens], tokens, strict=False):
        kinds = LETTER * len(token) if token.isalpha() else "".join(map(_kind, token))
        if LETTER in kinds and DIGIT not in kinds and SIGN not in kinds:
            start, end = kinds.find(LETTER), kinds.rfind(LETTER)
            kinds = kinds[:start] + LETTER * (end - start) + kinds[end:]
        opens = before and kinds[0] == LETTER and not are_joined(before, token)
        found.append(OPENER + kinds[1:] if opens else kinds)
    return "".join(found)


def _digits(text: str) -> str:
    return "".join(filter(str.isdecimal, text))
