"""Spelling out numbers by Unicode's rules, in the notation of ICU's RuleBasedNumberFormat.

The rules are CLDR's, as the package unicode-rbnf has them, and those in `languages`, which add to
them and mend some. That package's own engine is not used, because it gives wrong words without an
error: it drops the thousands of Irish 80070, and the zeros of the Chinese year 1900.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from importlib.resources import files
from operator import attrgetter
from typing import NamedTuple
from xml.etree import ElementTree

# Gives the plural category of a number, as a "cardinal" or an "ordinal".
PluralRule = Callable[[str, int], str]

_BASE = attrgetter("base")
_OPTIONAL = re.compile(r"\[([^|\]]*)\|?([^\]]*)\]")
_PART = re.compile(r"(>>>|<[^<]*<<?|>[^>]*>|=[^=]*=|\$\(.*?\)\$)")
_PLURAL_FORM = re.compile(r"(\w+)\{([^{}]*)\}")
_ARROWS = str.maketrans("\N{LEFTWARDS ARROW}\N{RIGHTWARDS ARROW}", "<>")
_RESPELLED = {"ro": str.maketrans("\u015f\u0163", "\u0219\u021b")}  # commas below, for cedillas


class NoRuleError(LookupError):
    """The rules have no words for a number."""


class Rule(NamedTuple):
    """The text for the numbers from `base` on. In it, << stands for the words of the quotient by
    `divisor`, >> for those of the remainder, and =%name= for the whole number by other rules."""

    base: int
    divisor: int
    text: str


@dataclass
class RuleSet:
    """The rules for one use of numbers, such as ordinals."""

    rules: list[Rule] = field(default_factory=list)  # by rising base
    special: dict[str, str] = field(default_factory=dict)  # such as for "-x" and "x.x"

    def add(self, descriptor: str, text: str) -> None:
        base, _, radix = descriptor.replace(",", "").partition("/")
        text = text.translate(_ARROWS).removesuffix(";").removeprefix("'")
        if not base.isdecimal():
            self.special[descriptor] = text
            return
        divisor = 1
        while divisor * int(radix or 10) <= int(base):
            divisor *= int(radix or 10)
        place = bisect_left(self.rules, int(base), key=_BASE)
        n_replaced = sum(rule.base == int(base) for rule in self.rules[place : place + 1])
        self.rules[place : place + n_replaced] = [Rule(int(base), divisor, text)]

    def place_of(self, number: int) -> int:
        place = bisect_right(self.rules, number, key=_BASE) - 1
        if place < 0:
            raise NoRuleError(number)
        base, divisor, text = self.rules[place]
        # A rule that starts above a round number leaves the later round ones to the rule before.
        return place - (place > 0 and ">" in text and number % divisor == 0 != base % divisor)


class NumberRules:
    """A language's rule sets, by their names. A private one's starts with "%%", and others' with
    "%". Rules that write digits give them, and do not fail."""

    def __init__(self, rules: Iterable[tuple[str, str, str]], plural: PluralRule) -> None:
        self.sets: dict[str, RuleSet] = {}
        self._plural = plural
        for name, descriptor, text in rules:
            self.sets.setdefault(name, RuleSet()).add(descriptor, text)

    def whole(self, name: str, number: int, place: int | None = None) -> str:
        """Spell a number that is not negative. `place` is that of the rule to use, if it is set."""
        rules = self._set(name)
        place = rules.place_of(number) if place is None else place
        base, divisor, text = rules.rules[place]
        quotient, remainder = divmod(number, divisor)

        def fill(part: str) -> str:
            if part == ">>>":
                return self.whole(name, remainder, place - 1)
            if part[0] == "$":
                return self._plural_form(part, quotient)
            return self._by(part, name, {"<": quotient, ">": remainder, "=": number}[part[0]])

        return _filled(text, fill, in_full=remainder > 0 or base % divisor > 0 or not base)

    def decimal(self, name: str, whole: int, fraction: str, mark: str) -> str:
        """Spell a number with the digits `fraction` after the decimal mark."""

        def fill(part: str) -> str:
            other = part.strip("<>=")
            if part[0] == "$":
                return self._plural_form(part, whole)
            if part[0] == "<":
                return self._by(part, name, whole)
            if part[0] == "=":
                return self.decimal(other, whole, fraction, mark)
            if other not in ("", name):
                return self._as_fraction(other, fraction)
            return ("" if part == ">>>" else " ").join(self.whole(name, int(d)) for d in fraction)

        descriptors = ["0.x"] * (whole == 0) + [f"x{mark}x", "x.x"]
        return _filled(self._special(name, descriptors), fill, in_full=whole > 0)

    def negative(self, name: str, words: str) -> str:
        """Return the words of a number with those for its minus sign."""

        def fill(part: str) -> str:
            return self.negative(part.strip("="), words) if part[0] == "=" else words

        return _filled(self._special(name, ["-x"]), fill, in_full=True)

    def _special(self, name: str, descriptors: Iterable[str]) -> str:
        """Return the first of some special rules, or else one that leaves it to another set."""
        rules = self._set(name)
        for descriptor in filter(rules.special.__contains__, descriptors):
            return rules.special[descriptor]
        if rules.rules and re.fullmatch("=%[^=]*=", text := rules.rules[-1].text):
            return text
        raise NoRuleError(name)

    def _as_fraction(self, name: str, digits: str) -> str:
        """Spell digits as tenths, hundredths and so on. Each rule's base is a denominator."""
        fitting = [rule for rule in self._set(name).rules if rule.base == 10 ** len(digits)]
        if not fitting:
            raise NoRuleError(digits)

        def fill(part: str) -> str:
            if part[0] == "$":
                return self._plural_form(part, int(digits))
            n_zeros = len(digits) - len(str(int(digits))) if part.count("<") == 3 else 0
            return " ".join(self._by(part, name, n) for n in [0] * n_zeros + [int(digits)])

        return _filled(fitting[0].text, fill, in_full=True)

    def _by(self, part: str, own: str, number: int) -> str:
        """Spell a number by the set that a substitution names, or else by the rule's own."""
        name = part.strip("<>=") or own
        return self.whole(name, number) if name[0] == "%" else str(number)

    def _plural_form(self, part: str, number: int) -> str:
        forms = dict(_PLURAL_FORM.findall(part))
        category = self._plural(part[2:].partition(",")[0], number)
        return str(forms.get(category, forms.get("other", "")))

    def _set(self, name: str) -> RuleSet:
        if name not in self.sets:
            raise NoRuleError(name)
        return self.sets[name]


def _filled(text: str, fill: Callable[[str], str], *, in_full: bool) -> str:
    """Fill in a rule's substitutions. The text in square brackets counts only `in_full`."""
    parts = _PART.split(_OPTIONAL.sub(r"\1" if in_full else r"\2", text))
    parts[1::2] = map(fill, parts[1::2])
    return "".join(parts)


def rules_of(code: str) -> list[tuple[str, str, str]]:
    """Return a locale's own rules, if it has any, each as its set's name, its descriptor and its
    text. Ours come last, and so take the place of CLDR's for the same numbers."""
    cldr = files("unicode_rbnf") / "rbnf" / f"{code}.xml"
    own = files(__package__) / "languages" / f"{code}.rbnf"
    return [
        *(
            _in_xml(cldr.read_text("utf-8").translate(_RESPELLED.get(code, {})))
            if cldr.is_file()
            else ()
        ),
        *(_in_text(own.read_text("utf-8")) if own.is_file() else ()),
    ]


def _in_xml(xml: str) -> Iterator[tuple[str, str, str]]:
    for rules in ElementTree.fromstring(xml).iter("ruleset"):
        name = "%" * (1 + (rules.get("access") == "private")) + rules.attrib["type"]
        for rule in rules:
            yield name, "/".join(filter(None, map(rule.get, ["value", "radix"]))), rule.text or ""


def _in_text(text: str) -> Iterator[tuple[str, str, str]]:
    """Read the rules in a text. A rule with no descriptor is for the number after that of the rule
    before."""
    name, number = "", 0
    for entry in filter(None, map(str.strip, re.sub("(?m)^#.*", "", text).split(";"))):
        if entry[0] == "%":
            name, _, entry = entry.partition(":")
        descriptor, _, rule = map(str.strip, entry.rpartition(":"))
        descriptor = descriptor or str(number + 1)
        number = int(descriptor) if descriptor.isdecimal() else number
        yield name, descriptor, rule
