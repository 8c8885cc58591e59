"""Reading a number with what belongs to it: a sign, a currency, a scale, a unit or an ending."""

import re
from collections.abc import Callable, Iterable

from spacy_mbl.tasks.g2p.verbalizing.numerals import (
    MASCULINE,
    MOST_DIGITS,
    Numerals,
    Words,
    joined,
)
from spacy_mbl.tasks.g2p.verbalizing.phrases import Phrases
from spacy_mbl.tasks.g2p.verbalizing.pieces import (
    DIGIT,
    GAPS,
    LETTER,
    SIGN,
    WORD,
    Piece,
    Written,
    is_currency,
)
from spacy_mbl.tasks.g2p.writing import APOSTROPHE

YEARS = range(1100, 2100)  # a bare number among these is most often a year
DASHES = "-\N{EN DASH}\N{FIGURE DASH}\N{NON-BREAKING HYPHEN}"
_CURRENCIES = "".join(c for c in map(chr, range(0x2100)) if is_currency(c))
_RANGE_DASH = re.compile(f"[{DASHES}]|[{GAPS}]\N{EN DASH}[{GAPS}]")
# A mark between digits that no rule has read, as in "1.2.3" or "3:2".
_LINK = re.compile(rf"\d[{DASHES}.,:/]\d")


class AmountReader:
    """Reads amounts, and ranges of two. `ending` gives the clitic that some letters stand for."""

    def __init__(
        self, numerals: Numerals, phrases: Phrases, ending: Callable[[str], str | None]
    ) -> None:
        self.numerals, self.phrases, self._ending = numerals, phrases, ending
        point, group = re.escape(numerals.decimal_mark), numerals.group_mark
        group = f"[{GAPS if group in GAPS else re.escape(group)}]"
        self._number = re.compile(
            rf"(?P<minus>(?<![^(\[{GAPS}])[-\N{{MINUS SIGN}}])?"
            rf"(?:(?P<before>[{_CURRENCIES}])[{GAPS}]?)?"
            rf"(?P<whole>[1-9]\d?(?:\d?|(?:{group}\d\d)+)(?:{group}\d{{3}})+(?!\d)"
            rf"|\d+|(?<![\w{point}])(?={point}\d))"
            rf"(?:(?<!{point}\d){point}(?P<fraction>\d+)(?!{point}?\d))?(?<=\d)"
        )

    def read(self, written: Written, at: int) -> list[Piece]:
        """Return the pieces of the amount or the range that starts at a place, if one does."""
        if (first := self._number.match(written.text, at)) is None:
            return []
        pieces = self._amount(written, first, first["before"])
        dash = _RANGE_DASH.match(written.text, pieces[-1].end)
        second = dash and self._number.match(written.text, dash.end())
        if dash and second and _rises(first, second) and (to := self.phrases.say("range")):
            if first["before"] and not second["before"] and dash.start() == first.end():
                pieces = self._amount(written, first, None)  # the currency is said once, last
            pieces.append(Piece(*dash.span(), to, dash.end() - 1 - (len(dash[0]) > 1)))
            pieces += self._amount(written, second, second["before"] or first["before"])
        edges = (at - 2, pieces[-1].end - 1)
        if any(_LINK.match(written.text, edge) for edge in edges if edge >= 0):
            pieces = [piece._replace(is_sure=False) for piece in pieces]
        return pieces

    def _amount(self, written: Written, number: re.Match[str], currency: str | None) -> list[Piece]:
        whole, fraction = _parts(number)
        pieces = self._quantity(written, number, currency, whole, fraction)
        if number["minus"]:
            words = self.numerals.negative(list(pieces[0].words or ()) or None)
            pieces[0] = pieces[0]._replace(words=words)
        end = pieces[-1].end
        if LETTER in (written.kinds[end : end + 1], written.kinds[: number.start()][-1:]):
            pieces[0] = pieces[0]._replace(is_sure=False)  # it is part of some code
        return pieces

    def _quantity(
        self,
        written: Written,
        number: re.Match[str],
        currency: str | None,
        whole: str,
        fraction: str,
    ) -> list[Piece]:
        """Return the number's piece, and that of any unit."""
        numerals, text, end = self.numerals, written.text, number.end()
        piece = Piece(number.start(), end, None, number.start("whole"))
        following = end + (text[end : end + 1] in tuple(GAPS))
        scale, after_scale = self._scale(written, number, following, has_currency=bool(currency))
        if scale:
            following = after_scale + (text[after_scale : after_scale + 1] in tuple(GAPS))
            piece = piece._replace(end=after_scale, by_context=True)
        is_sign_after = written.kinds[following + 1 : following + 2] != DIGIT
        if not currency and text[following : following + 1] in tuple(_CURRENCIES) and is_sign_after:
            currency, piece = text[following], piece._replace(end=following + 1)
        counting = numerals.number(whole, fraction, MASCULINE)
        if scale:
            name = [self._currency(currency, "1000000", "")] if currency else []
            # "5K" is a race as well, and "4K" a screen.
            is_sure = bool(currency or fraction)
            return [piece._replace(words=joined([counting, scale, *name]), is_sure=is_sure)]
        is_sure = not numerals.has_gender(whole, fraction)
        if currency:
            return [piece._replace(words=self._money(currency, whole, fraction), is_sure=is_sure)]
        if ordinal := self._ordinal(written, piece, whole, fraction):
            return [ordinal]
        if (unit := _longest_at(written, following, numerals.units)) is None:
            return [self._plain(written, number, piece)]
        before, after = numerals.measure(unit, whole, fraction) or ([], None)
        # One letter straight after digits has many meanings, as in "5m" and "3g".
        is_unit = len(unit) > 1 or following > end or not unit.isalpha()
        return [
            piece._replace(words=counting and [*before, *counting], is_sure=is_sure),
            Piece(following, following + len(unit), after, following, is_unit, by_context=True),
        ]

    def _scale(
        self, written: Written, number: re.Match[str], at: int, *, has_currency: bool
    ) -> tuple[Words, int]:
        """Return the words of a scale such as "M" or "million" at a place, and where it ends."""
        word, scales = written.word_at(at), self.numerals.scales if written.word_at(at) else {}
        if written.text.startswith(".", at + len(word)) and f"{word}." in scales:
            word += "."
        in_table = self.phrases.say(f"scale:{word}") if has_currency else None
        if in_table or word not in scales or (word in self.numerals.units and not has_currency):
            return in_table, at + len(word)
        words = self.numerals.scale(scales[word], *_parts(number))
        # A word in full needs reading only where a currency must move behind it.
        is_in_full = len(word) > 4 and word[-1] != "."
        return (([word] if has_currency else None) if is_in_full else words), at + len(word)

    def _money(self, sign: str, whole: str, fraction: str) -> Words:
        number = self.numerals.number
        cents = fraction.lstrip("0") if len(fraction) == 2 else ""
        in_units = joined([number(whole, "", MASCULINE), self._currency(sign, whole, "")])
        if not fraction.strip("0"):
            return in_units
        if cents and (name := self.phrases.counted_noun(f"{sign}cent", is_one=cents == "1")):
            return joined([*[in_units] * (int(whole[-MOST_DIGITS:]) > 0), number(cents), name])
        return joined([number(whole, fraction), self._currency(sign, whole, fraction)])

    def _currency(self, sign: str, whole: str, fraction: str) -> Words:
        in_table = self.phrases.counted_noun(sign, is_one=whole == "1" and not fraction)
        return in_table or self.numerals.sign(sign, whole, fraction)

    def _ordinal(self, written: Written, piece: Piece, whole: str, fraction: str) -> Piece | None:
        """Read letters after the digits, or a full stop that the tokenizer left on them."""
        text, end = written.text, piece.end
        if fraction or len(whole) > MOST_DIGITS:
            return None
        linked = end + (
            text[end : end + 1] in ("-", ".") or written.kinds[end : end + 1] == APOSTROPHE
        )
        letters = written.word_at(linked)
        has_stop = text[end : end + 1] == "." and end not in written.edges
        stop = linked + len(letters) if letters else end + has_stop
        words = self.numerals.ordinal_by_ending(int(whole), text[end:stop])
        return piece._replace(end=stop, words=words) if words else None

    def _plain(self, written: Written, number: re.Match[str], piece: Piece) -> Piece:
        """Read a number by itself or as a year, with any clitic, as in "1990s"."""
        (whole, fraction), end, kinds = _parts(number), piece.end, written.kinds
        is_bare = number[0] == whole and len(whole) == 4 and kinds[end : end + 1] != SIGN
        is_year = is_bare and int(whole) in YEARS
        words = self.numerals.year(whole) if is_year else self.numerals.number(whole, fraction)
        suffix = WORD.match(kinds, end + (kinds[end : end + 1] == APOSTROPHE))
        if words and suffix and (ending := self._ending(written.text[end : suffix.end()])):
            return piece._replace(end=suffix.end(), words=[*words[:-1], words[-1] + ending])
        return piece._replace(words=words)


def _parts(number: re.Match[str]) -> tuple[str, str]:
    return "".join(filter(str.isdecimal, number["whole"])) or "0", number["fraction"] or ""


def _rises(first: re.Match[str], second: re.Match[str]) -> bool:
    """Return whether two numbers can be a range. The second may be cut short, as in "1990-95"."""
    low, high = (".".join(_parts(number)) for number in (first, second))
    if len(low) == 5 and len(high) == 3:
        high = low[:2] + high
    return bool(first["minus"]) or float(low) < float(high)


def _longest_at(written: Written, at: int, symbols: Iterable[str]) -> str | None:
    """Return the symbol that stands at a place, and that is not just the start of a word."""

    def is_whole(symbol: str) -> bool:
        is_cut = written.kinds.startswith((LETTER, DIGIT, APOSTROPHE), at + len(symbol))
        return not (is_cut and symbol[-1].isalnum())

    found = (symbol for symbol in symbols if written.text.startswith(symbol, at))
    return max(filter(is_whole, found), key=len, default=None)
