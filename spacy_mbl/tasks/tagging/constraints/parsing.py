"""Reading rule files."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

from spacy_mbl.tasks.tagging.constraints.rules import EDGE_MACRO, EDGE_TAG, Element, ItemSet, Rule

MAX_ELEMENTS = 50  # on one side; the kernel has room for no more
MAX_WEIGHT = 1000

_BLANK = re.compile(r"(?:\s|#[^\n]*)*")
_SPACE = re.compile(r"\s*")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MACRO = re.compile(r"%[\w-]+%")
_WORD = re.compile(r'"((?:[^"\\\n]|\\.)*)"', re.DOTALL)
_BARE_TAG = re.compile(r'(?:[^\s\\()<>\[\],;"#%]|\\.)+', re.DOTALL)
_LISTED_TAG = re.compile(r'(?!["%])(?:[^\s\\\[\]]|\\.)+', re.DOTALL)
_NEGATION = re.compile(r'-(?=\s*[\["%])')
_REPEAT = re.compile(r"[?*+]?")
_ESCAPED = re.compile(r"\\(.)", re.DOTALL)


class RuleError(ValueError):
    """A rule file or lexicon has a mistake. The message says where, and what was expected."""


class RuleFile:
    """The `rules` in the text of one file. Making it parses the text, by recursive descent."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self.rules: list[Rule] = []
        self._at = 0
        self._macros = {EDGE_MACRO: ItemSet(frozenset([EDGE_TAG]), False, macro=EDGE_MACRO)}
        self._tags: dict[str, int] = {}  # where each is first named
        while self._peek():
            if self._peek() == "%":
                self._definition()
            else:
                self.rules.append(self._rule())

    def unknown_tags(self, known: Collection[str]) -> Iterator[str]:
        """Yield a message for each tag that is not among the known ones."""
        for tag, at in self._tags.items():
            if tag not in known:
                yield f"{self._locate(at)}: {no_such_tag(tag, known)}"

    def _definition(self) -> None:
        name = self._match(_MACRO, "a macro's name, such as %be%")[0]
        if name == EDGE_MACRO:
            raise self._error(f"another name than the built-in {name}", self._at - len(name))
        self._expect("=")
        self._peek()
        self._macros[name] = replace(self._item_set(), macro=name)
        self._expect(";")

    def _rule(self) -> Rule:
        number = self._match(_NUMBER, "a weight, such as 2.5, or a macro's definition")
        if abs(weight := float(number[0])) > MAX_WEIGHT:
            raise self._error(f"a weight from -{MAX_WEIGHT} to {MAX_WEIGHT}", number.start())
        left = self._side()
        self._expect("<", "'(' or the focus in '<' and '>'")
        focus = self._element(">")
        if focus.tags is None:
            raise self._error("a tag in the focus", self._at - 1)
        right = self._side()
        self._expect(";", "'(' or ';'")
        return Rule(weight, left, focus, right)

    def _side(self) -> list[Element]:
        elements: list[Element] = []
        while self._peek() == "(":
            if len(elements) == MAX_ELEMENTS:
                raise self._error(f"at most {MAX_ELEMENTS} places on one side of the focus")
            self._at += 1
            element = self._element(")")
            repeat = self._match(_REPEAT, "")[0]
            elements.append(replace(element, repeat=repeat) if repeat else element)
        return elements

    def _element(self, closer: str) -> Element:
        found: dict[bool, ItemSet] = {}
        while self._peek() != closer:
            if found:
                self._expect(",", f"',' or '{closer}'")
                self._peek()
            start = self._at
            if negated := bool(_NEGATION.match(self.text, start)):
                self._at += 1
                self._peek()
            members = self._item_set()
            if members.are_words in found:
                raise self._error("at most one set of words and one of tags", start)
            found[members.are_words] = replace(members, negated=True) if negated else members
        self._at += 1
        return Element(found.get(True), found.get(False))

    def _item_set(self) -> ItemSet:
        if not self.text.startswith("[", self._at):
            return self._item(
                _BARE_TAG, "a tag, a word in quotes, a macro, or a set in '[' and ']'"
            )
        self._at += 1
        parts: list[ItemSet] = []
        while self._peek(_SPACE) != "]" or not parts:
            start = self._at
            parts.append(self._item(_LISTED_TAG, "a tag, a word in quotes, a macro or ']'"))
            if parts[-1].are_words != parts[0].are_words:
                kind = "word in quotes" if parts[0].are_words else "tag"
                raise self._error(f"']' or another {kind}, as a set has only one kind", start)
        self._at += 1
        return ItemSet(frozenset().union(*(part.items for part in parts)), parts[0].are_words)

    def _item(self, tag: re.Pattern[str], expected: str) -> ItemSet:
        start = self._at
        if self.text.startswith("%", start):
            name = self._match(_MACRO, "a macro's name, such as %be%")[0]
            if name not in self._macros:
                raise self._error(f"a macro that is defined above, unlike {name}", start)
            return self._macros[name]
        if self.text.startswith('"', start):
            word = self._match(_WORD, "a word with a closing quote on its line")[1]
            return ItemSet(frozenset([_ESCAPED.sub(r"\1", word)]), True)
        name = _ESCAPED.sub(r"\1", self._match(tag, expected)[0])
        self._tags.setdefault(name, start)
        return ItemSet(frozenset([name]), False)

    def _peek(self, blank: re.Pattern[str] = _BLANK) -> str:
        self._match(blank, "")
        return self.text[self._at : self._at + 1]

    def _expect(self, mark: str, expected: str = "") -> None:
        if self._peek() != mark:
            raise self._error(expected or repr(mark))
        self._at += 1

    def _match(self, pattern: re.Pattern[str], expected: str) -> re.Match[str]:
        if (match := pattern.match(self.text, self._at)) is None:
            raise self._error(expected)
        self._at = match.end()
        return match

    def _error(self, expected: str, at: int | None = None) -> RuleError:
        at = self._at if at is None else at
        found = repr(self.text[at : at + 12].partition("\n")[0]) if self.text[at:] else "the end"
        return RuleError(f"{self._locate(at)}: expected {expected}, but found {found}")

    def _locate(self, at: int) -> str:
        line, column = self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)
        return f"{self.name}, line {line}, column {column}"


def no_such_tag(tag: str, known: Collection[str]) -> str:
    by_case = {other.upper(): other for other in sorted(known)}
    nearest = [by_case[name] for name in get_close_matches(tag.upper(), by_case, 3, 0)]
    return f"the model has no tag {tag!r}. The nearest are {', '.join(nearest)}."
