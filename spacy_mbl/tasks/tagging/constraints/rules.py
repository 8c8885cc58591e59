"""Constraints, and how they are written. docs/relax.md has the language."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

EDGE_TAG = ""  # among tags, the place beyond the sentence
EDGE_MACRO = "%edge%"
REPEATS = ("", "?", "*", "+")  # the kernel knows them by their places
_SPECIAL_IN_TAG = re.compile(r'[\s\\\[\]]|^["%]')
_SPECIAL_IN_WORD = re.compile(r'["\\\n]')


@dataclass(frozen=True)
class ItemSet:
    """A set of words or of tags. `macro` is its name, if it has one."""

    items: frozenset[str]
    are_words: bool
    negated: bool = False
    macro: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return "-" * self.negated + (self.macro or self.listed())

    def listed(self) -> str:
        if self.are_words:
            items = ['"' + _SPECIAL_IN_WORD.sub(r"\\\g<0>", w) + '"' for w in sorted(self.items)]
        else:
            items = [_SPECIAL_IN_TAG.sub(r"\\\g<0>", t) or EDGE_MACRO for t in sorted(self.items)]
        return f"[{' '.join(items)}]"


@dataclass(frozen=True)
class Element:
    """What must hold at one place. With no words and no tags, anything does."""

    words: ItemSet | None = None
    tags: ItemSet | None = None
    repeat: str = ""

    def __str__(self) -> str:
        return ", ".join(str(some) for some in (self.words, self.tags) if some is not None)


@dataclass(frozen=True)
class Rule:
    """A constraint: a `weight` in bits for the tags of the focus, where the places around it
    match."""

    weight: float
    left: Sequence[Element]
    focus: Element
    right: Sequence[Element]

    def __str__(self) -> str:
        left, right = ([f"({e}){e.repeat}" for e in side] for side in (self.left, self.right))
        return " ".join([repr(self.weight), *left, f"<{self.focus}>", *right]) + ";"

    def elements(self) -> list[Element]:
        """Return the focus, then each side from the focus outwards."""
        return [self.focus, *reversed(self.left), *self.right]


def one_tag(tag: str) -> ItemSet:
    return ItemSet(frozenset([tag]), are_words=False)


def write_rules(rules: Iterable[Rule]) -> str:
    """Return a rule file. Each macro is defined before the first rule that has it."""
    lines: list[str] = []
    defined: dict[str, frozenset[str]] = {EDGE_MACRO: frozenset([EDGE_TAG])}
    for rule in rules:
        for element in rule.elements():
            for some in (element.words, element.tags):
                if some is not None and some.macro and defined.get(some.macro) != some.items:
                    defined[some.macro] = some.items
                    lines.append(f"{some.macro} = {some.listed()};")
        lines.append(str(rule))
    return "".join(f"{line}\n" for line in lines)
