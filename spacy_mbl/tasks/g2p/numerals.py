"""The words for numbers and signs in a language, from num2words and from Unicode's locale data.

Each method gives None where they have none.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

from babel import Locale, UnknownLocaleError
from babel.numbers import get_currency_name, get_decimal_symbol, get_group_symbol
from babel.units import format_unit
from num2words import CONVERTER_CLASSES, num2words

Words: TypeAlias = list[str] | None

MOST_DIGITS = 15  # a longer number is read digit by digit
YEARS = range(1100, 2100)
UNITS = {
    "%": "concentr-percent",
    "\N{ARABIC PERCENT SIGN}": "concentr-percent",
    "\N{FULLWIDTH PERCENT SIGN}": "concentr-percent",
    "\N{PER MILLE SIGN}": "concentr-permille",
    "\N{DEGREE SIGN}": "angle-degree",
}
_OTHER_CODES = {"nb": "no", "nn": "no"}  # in num2words
_BETWEEN_WORDS = re.compile(r"[\s,-]+")


class Numerals:
    """A number comes as its digits before and after the decimal mark."""

    def __init__(self, lang: str) -> None:
        codes = (lang, _OTHER_CODES.get(lang), lang.partition("_")[0])
        self.lang = next((code for code in codes if code in CONVERTER_CLASSES), None)
        self.locale = None
        with suppress(UnknownLocaleError, ValueError):
            self.locale = Locale.parse(lang)
        self.decimal_mark = get_decimal_symbol(self.locale or "en")
        self.group_mark = get_group_symbol(self.locale or "en")

    def number(self, whole: str, fraction: str = "") -> Words:
        if not fraction and (len(whole) > MOST_DIGITS or not int(whole[0])):
            names = {digit: self._say(int(digit)) for digit in set(whole)}
            return _joined(map(names.__getitem__, whole))
        if len(whole + fraction) > MOST_DIGITS:
            point = self._beside(self._say(0), self._say(Decimal("0.1")), self._say(1))
            return _joined([self.number(whole), point, *map(self.number, fraction)])
        return self._say(Decimal(f"{whole}.{fraction}") if fraction else int(whole))

    def year(self, digits: str) -> Words:
        """Four digits are most often a year."""
        is_year = len(digits) == 4 and int(digits) in YEARS
        return self._say(int(digits), to="year") if is_year else None

    def ordinal(self, digits: str, ending: str) -> Words:
        """If the ending marks one: as it is usually written, or as the end of the word itself."""
        words = self._say(int(digits), to="ordinal") if len(digits) <= MOST_DIGITS else None
        if not words or not (ending := _bare(ending)):
            return None
        written = _bare("".join(self._say(int(digits), to="ordinal_num") or ()))
        # One letter may as well be a unit, as in "5h", unless other ordinals end with it too.
        others = [self._say(n, to="ordinal") or [""] for n in (2, 3, 4, 5) if len(ending) == 1]
        ends_word = all(_bare(some[-1]).endswith(ending) for some in (words, *others))
        return words if ends_word or written == f"{int(digits)}{ending}" else None

    def money(self, sign: str, whole: str, fraction: str) -> Words:
        code, said = self._currencies.get(sign), None
        if code and len(whole) <= MOST_DIGITS - 2 and len(fraction) in (0, 2):
            amount = Decimal(f"{whole}.{fraction or 0}")
            if amount % 1:
                said = self._say(amount, to="currency", currency=code)
            else:
                said = self._whole_amount(code, amount)
        return said or _joined([self.number(whole, fraction), self.sign(sign, whole, fraction)])

    def sign(self, sign: str, whole: str = "5", fraction: str = "") -> Words:
        """In the form that it takes after that number."""
        count = Decimal(f"{whole[-MOST_DIGITS:]}.{fraction[:3]}")
        if sign == "-":
            return self._beside([], self._say(-5), self._say(5))
        if self.locale is None:
            return None
        text = ""
        if code := self._currencies.get(sign):
            named = self._beside(self._say(5), self._whole_amount(code, Decimal(5)), [])
            text = " ".join(named or [get_currency_name(code, count, self.locale)])
        elif sign in UNITS:
            text = format_unit(count, UNITS[sign], "long", "0", self.locale)
        elif sign == "&":
            text = self.locale.list_patterns["standard"]["2"].format("", "")
        return [word for word in _words(text) if any(map(str.isalpha, word))] or None

    @cached_property
    def scales(self) -> set[str]:
        """Words such as "million", which come between an amount and its currency."""
        powers = (self._say(factor * 10**n) for n in (3, 6, 9, 12) for factor in (1, 2))
        return {words[-1].lower() for words in powers if words}

    @cached_property
    def _currencies(self) -> dict[str, str]:
        """The code of each sign: in this language, or else in international use."""
        locales = [Locale("en"), *filter(None, [self.locale])]
        return {sign: code for some in locales for code, sign in some.currency_symbols.items()}

    def _whole_amount(self, code: str, amount: Decimal) -> Words:
        """num2words would go on with "zero cents"."""
        words = self._say(amount, to="currency", currency=code, separator=" | ")
        return words and words[: [*words, "|"].index("|")]

    def _beside(self, before: Words, whole: Words, after: Words) -> Words:
        """The words of `whole` between those that it starts and ends with."""
        if before is None or whole is None or after is None:
            return None
        start, end = len(before), len(whole) - len(after)
        return (whole[:start] == before and whole[end:] == after and whole[start:end]) or None

    def _say(self, number: int | Decimal, **options: Any) -> Words:
        if self.lang is None:
            return None
        # Decimals that are equal may differ in their zeros, so only whole numbers are kept.
        write = _written_whole if isinstance(number, int) else _written
        return _words(write(number, self.lang, **options)) or None


def _written(number: int | Decimal, lang: str, **options: Any) -> str:
    try:
        return str(num2words(number, lang=lang, **options))
    except Exception:  # its languages say in many ways that they lack a form
        return ""


_written_whole = lru_cache(maxsize=4096)(_written)


def _words(text: str) -> list[str]:
    return list(filter(None, _BETWEEN_WORDS.split(text)))


def _joined(parts: Iterable[Words]) -> Words:
    listed = list(parts)
    return [word for part in listed for word in part or ()] if all(listed) else None


def _bare(text: str) -> str:
    """Without accents, and with raised letters as plain ones."""
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
