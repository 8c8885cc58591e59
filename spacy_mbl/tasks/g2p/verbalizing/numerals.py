"""The words for numbers, signs, units and dates in a language, from Unicode's locale data.

Each method gives None where the data has none.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from itertools import chain
from typing import Literal, TypeAlias

from babel import Locale, UnknownLocaleError
from babel.numbers import (
    format_compact_decimal,
    get_currency_name,
    get_decimal_symbol,
    get_group_symbol,
)
from babel.units import format_unit

from spacy_mbl.tasks.g2p.verbalizing.number_rules import NoRuleError, NumberRules, rules_of

Words: TypeAlias = list[str] | None

MOST_DIGITS = 15  # a longer number is read digit by digit
COUNTING, YEAR = "%spellout-numbering", "%spellout-numbering-year"
MASCULINE, FEMININE = "%spellout-cardinal-masculine", "%spellout-cardinal-feminine"
# By CLDR's name for it, the international symbols of each unit.
UNITS = {
    "concentr-percent": "% \N{ARABIC PERCENT SIGN} \N{FULLWIDTH PERCENT SIGN}",
    "concentr-permille": "\N{PER MILLE SIGN}",
    "angle-degree": "°",
    "length-kilometer": "km",
    "length-meter": "m",
    "length-centimeter": "cm",
    "length-millimeter": "mm",
    "length-nanometer": "nm",
    "length-mile": "mi",
    "length-foot": "ft",
    "area-square-kilometer": "km² km2",
    "area-square-meter": "m² m2",
    "area-hectare": "ha",
    "volume-cubic-meter": "m³ m3",
    "volume-liter": "l L",
    "volume-centiliter": "cl",
    "volume-milliliter": "ml mL",
    "mass-kilogram": "kg",
    "mass-gram": "g",
    "mass-milligram": "mg",
    "mass-pound": "lb lbs",
    "mass-ounce": "oz",
    "speed-kilometer-per-hour": "km/h kph",
    "speed-meter-per-second": "m/s",
    "speed-mile-per-hour": "mph",
    "duration-hour": "h hr hrs",
    "duration-minute": "min mins",
    "duration-second": "sec secs",
    "duration-millisecond": "ms",
    "temperature-celsius": "°C ℃",
    "temperature-fahrenheit": "°F ℉",
    "digital-kilobyte": "kB KB",
    "digital-megabyte": "MB",
    "digital-gigabyte": "GB",
    "digital-terabyte": "TB",
    "frequency-hertz": "Hz",
    "frequency-kilohertz": "kHz",
    "frequency-megahertz": "MHz",
    "frequency-gigahertz": "GHz",
    "power-watt": "W",
    "power-kilowatt": "kW",
    "power-megawatt": "MW",
    "energy-kilowatt-hour": "kWh",
    "energy-kilocalorie": "kcal",
    "electric-volt": "V",
}
# A sign that several currencies share says only what their names share, such as "dollars".
_SHARED_SIGNS = {"$": ("USD", "CAD"), "£": ("GBP", "EGP")}
_TURKIC = ("az", "kk", "ky", "tk", "tr", "ug", "uz")  # there the shared word has an ending
_OTHER_CODES = {"nb": "no", "kz": "kk", "tl": "fil"}
# A quoted word that is not abbreviated, a field, or a word that needs no quotes.
_DATE_PART = re.compile(r"'(\w+)'(?!\.)|(d+|M+|y+)|(?<!')([^\W\da-zA-Z]+)(?![.'])")
_BETWEEN_WORDS = re.compile("[\\s,\N{ZERO WIDTH SPACE}-]+")


class Numerals:
    """A number comes as its digits before and after the decimal mark."""

    def __init__(self, lang: str) -> None:
        language, *rest = re.split("[-_]", lang)
        language = _OTHER_CODES.get(language, language)
        codes = ["_".join([language, *rest]), language]
        self.locale = None
        with suppress(UnknownLocaleError, ValueError):
            self.locale = Locale.parse(codes[0])
        self.decimal_mark = get_decimal_symbol(self.locale or "en")
        self.group_mark = get_group_symbol(self.locale or "en")
        self.rules = NumberRules(rules_of(language), self._plural)
        self.rules.sets |= NumberRules(rules_of(codes[0]), self._plural).sets if rest else {}
        # A number is asked for in each gender, and the same ones come again and again.
        self._whole = lru_cache(maxsize=2**12)(self.rules.whole)

    def number(self, whole: str, fraction: str = "", rules: str = COUNTING) -> Words:
        if not fraction and (len(whole) > MOST_DIGITS or not int(whole[0])):
            return self.digits(whole)
        if len(whole) > MOST_DIGITS:
            return None
        rules = rules if rules in self.rules.sets and not fraction else COUNTING
        if fraction:
            return _said(self.rules.decimal, rules, int(whole), fraction, self.decimal_mark)
        return _said(self._whole, rules, int(whole))

    def digits(self, digits: str) -> Words:
        names = {digit: _said(self._whole, COUNTING, int(digit)) for digit in set(digits)}
        return joined(map(names.__getitem__, digits))

    def has_gender(self, whole: str, fraction: str) -> bool:
        """Return whether a number's words depend on the gender of what it counts."""
        masculine, feminine = (self.number(whole, fraction, own) for own in (MASCULINE, FEMININE))
        return not fraction and masculine != feminine

    def negative(self, words: Words) -> Words:
        return words and _said(self.rules.negative, COUNTING, " ".join(words))

    def year(self, digits: str) -> Words:
        return _said(self._whole, YEAR, int(digits)) or self.number(digits)

    def ordinal(self, number: int) -> Words:
        return next((_said(self._whole, name, number) for name in self._ordinals), None)

    def ordinal_by_ending(self, number: int, ending: str) -> Words:
        """Return the ordinal that an ending marks: as the end of the word itself, or as the
        language writes it after digits."""
        if not (ending := _bare(ending).lstrip(".-'") or ending):
            return None
        # One letter may as well be a unit, as in "5h", unless other ordinals end with it too.
        others = (2, 3, 4, 5) if len(ending) == 1 else ()
        for name in self._ordinals:
            said = [_said(self._whole, name, n) for n in (number, *others)]
            if all(words and _bare(words[-1]).endswith(ending) for words in said):
                return said[0]
        written = f"{number}."  # as in the languages that have no rules for it
        with suppress(NoRuleError):
            written = self.rules.whole("%digits-ordinal", number)
        return self.ordinal(number) if _bare(written) == f"{number}{ending}" else None

    def sign(self, sign: str, whole: str = "5", fraction: str = "") -> Words:
        """Return the name of a sign or a unit, in the form that it takes after a number."""
        if self.locale is None:
            return None
        if code := self._currencies.get(sign):
            return self._currency(code, sign, _count(whole, fraction))
        if sign == "&":
            return _named(self.locale.list_patterns["standard"]["2"].format("", ""))
        before, after = self.measure(sign, whole, fraction) or ([], [])
        return [*before, *after] or None

    def measure(self, symbol: str, whole: str, fraction: str) -> tuple[list[str], list[str]] | None:
        """Return the words of a unit that come before its number, and those that come after."""
        if self.locale is None or (unit := self.units.get(symbol)) is None:
            return None
        text = format_unit(_count(whole, fraction), unit, "long", "0", self.locale)
        *before, after = (_named(part) or [] for part in re.split(r"\d+", text, maxsplit=1))
        name = " ".join([*chain(*before), *after])
        # Where a language has no name for a unit, the data gives a symbol or CLDR's own name.
        if not name or name in self.units or unit in text or not before:
            return None
        return before[0], after

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each symbol: the international ones, and those in the language's script."""
        found = {symbol: unit for unit, symbols in UNITS.items() for symbol in symbols.split()}
        if self.locale:
            for unit in UNITS:
                symbol = format_unit(5, unit, "short", "0", self.locale).replace("5", "").strip()
                if symbol and not re.search(r"[\sA-Za-z]", symbol):
                    found.setdefault(symbol, unit)
        return {symbol: unit for symbol, unit in found.items() if not self._is_name(symbol, unit)}

    def _is_name(self, symbol: str, unit: str) -> bool:
        """Return whether the language writes a unit's name in full where others have a symbol."""
        if self.locale is None or symbol in UNITS[unit].split():
            return False
        return _named(format_unit(5, unit, "long", "0", self.locale)) == [symbol]

    def scale(self, power: int, whole: str, fraction: str) -> Words:
        """Return a word such as "million", in the form that it takes after a number."""
        count = _count(whole[-3:], fraction[:1])
        return self._compact((count if count >= 1 else 5) * 10**power, "long")

    @cached_property
    def scales(self) -> dict[str, int]:
        """The power of ten of each word such as "million", and of its usual short form."""
        found = {}
        for power in (12, 9, 6, 3):
            in_full = [self._compact(factor * 10**power, "long") for factor in (1, 2, 5)]
            for words in [*in_full, self._compact(5 * 10**power, "short")]:
                found[" ".join(words or ())] = power
        # A language that counts in ten thousands has other words than these.
        return {word: n for word, n in found.items() if word} if self._counts_in_thousands() else {}

    def _counts_in_thousands(self) -> bool:
        say = partial(format_compact_decimal, format_type="long", locale=self.locale or "en")
        return all(re.sub(r"\D", "", say(5 * 10**power)) == "5" for power in (3, 6, 9, 12))

    def _compact(self, number: Decimal | int, length: Literal["long", "short"]) -> Words:
        if self.locale is None:
            return None
        return _named(
            format_compact_decimal(
                number, format_type=length, locale=self.locale, fraction_digits=1
            )
        )

    def month(self, number: int) -> Words:
        return _named(self.locale.months["format"]["wide"][number]) if self.locale else None

    def date(self, day: Words, month: int, year: Words) -> Words:
        """Return the parts of a date in the language's order, with the words between them."""
        if self.locale is None:
            return None
        said: list[Words] = []
        for quoted, field, letters in _DATE_PART.findall(self.locale.date_formats["long"].pattern):
            if field[:1] == "M":
                said.append(self.month(month) if len(field) > 2 else self.number(str(month)))
            else:
                said.append({"d": day, "y": year}[field[0]] if field else [quoted or letters])
        return joined(said)

    @property
    def puts_month_first(self) -> bool:
        pattern = (self.locale or Locale("en")).date_formats["short"].pattern
        return bool(pattern.find("M") < pattern.find("d"))

    def _currency(self, code: str, sign: str, count: Decimal) -> Words:
        def name_of(code: str) -> list[str]:
            name = get_currency_name(code, count, self.locale)
            return [] if name == code else _named(name) or []

        is_compound = self.locale is not None and self.locale.language in _TURKIC
        name, sharing = name_of(code), () if is_compound else _SHARED_SIGNS.get(sign, ())
        shared = [w for w in name if sharing and all(w in name_of(other) for other in sharing)]
        return shared or name or None

    @cached_property
    def _currencies(self) -> dict[str, str]:
        """The code of each sign: in this language, or else in international use."""
        locales = [Locale("en"), *filter(None, [self.locale])]
        signs = {sign: code for some in locales for code, sign in some.currency_symbols.items()}
        return {sign: code for sign, code in signs.items() if not sign.isalpha()}

    @cached_property
    def _ordinals(self) -> list[str]:
        """The names of the rules for ordinals, with the plainest first."""
        names = [n for n in self.rules.sets if re.match("%spellout-ordinal(?!.*verbose)", n)]
        return sorted(names, key=lambda name: (name.count("-"), "masculine" not in name))

    def _plural(self, kind: str, number: int) -> str:
        if self.locale is None:
            return "other"
        return str(
            (self.locale.ordinal_form if kind == "ordinal" else self.locale.plural_form)(number)
        )


def joined(parts: Iterable[Words]) -> Words:
    """Return the words of all parts, unless one of them has none."""
    listed = list(parts)
    return [word for part in listed for word in part or ()] if all(listed) else None


def _count(whole: str, fraction: str) -> Decimal:
    return Decimal(f"{whole[-MOST_DIGITS:]}.{fraction[:3]}")


def _said(spell: Callable[..., str], *arguments: object) -> Words:
    """Return the words that some rules give, unless they fail or fall back on digits."""
    try:
        text = spell(*arguments).replace("\N{SOFT HYPHEN}", "")
    except NoRuleError:
        return None
    return None if re.search(r"\d", text) else list(filter(None, _BETWEEN_WORDS.split(text)))


def _named(text: str) -> Words:
    """Return the words of a formatted amount, without its number."""
    words = _BETWEEN_WORDS.split(re.sub(r"\d+(?:[.,]\d+)?", " ", text))
    return [word for word in words if any(map(str.isalpha, word))] or None


def _bare(text: str) -> str:
    """Return text without accents, and with raised letters as plain ones."""
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
