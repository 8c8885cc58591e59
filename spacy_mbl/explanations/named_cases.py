"""Cases and counts in the user's own words and labels, in place of the learners' numbers."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, cast

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import FIRST, PAD, Symbols
from spacy_mbl.learners.sequences import Window
from spacy_mbl.learners.trees.kernels.count_tree import CountTree

Counts: TypeAlias = Mapping[Hashable, float]  # by label, the largest first
# From a column's number and an item's place to its value, for one that training never saw.
ValueAt: TypeAlias = Callable[[int, int], str]

SHOWN = 6  # items of a long list that are printed


class Padding:
    """The value of a feature beyond the edge of the sentence. It equals no word."""

    def __repr__(self) -> str:
        return "<edge>"

    def __reduce__(self) -> str:
        return "EDGE"


EDGE = Padding()


@dataclass(frozen=True, repr=False)
class AnyBut:
    """The answer no to a binary question."""

    value: Hashable

    def __repr__(self) -> str:
        return f"not {self.value!r}"


def shown(label: Hashable) -> str:
    """Return a label as readers see it. A bundle is written as in "NNS/NOUN (Number=Plur)", with no
    tag that is just its POS."""
    parts = [part.strip() for part in str(label).split("\t")]
    if len(parts) != 3:
        return " ".join(parts).strip() or "(none)"
    *tags, features = parts
    name = "/".join(dict.fromkeys(filter(None, tags)))
    return name if features in ("", "_") else f"{name} ({features})"


def format_counts(counts: Counts, digits: str = "g") -> str:
    parts = [f"{shown(label)} {count:{digits}}" for label, count in list(counts.items())[:SHOWN]]
    return ", ".join(parts) + (f", and {len(counts) - SHOWN} more" if len(counts) > SHOWN else "")


@dataclass(frozen=True)
class Test:
    """A feature, and the value that the case has for it. `words` says so plainly."""

    __test__ = False  # for pytest

    feature: str
    value: Hashable
    words: str = field(default="", compare=False, repr=False)
    is_own_guess: bool = field(default=False, compare=False, repr=False)  # of the stage before

    def __str__(self) -> str:
        return f"{self.feature}={self.value!r}"


@dataclass(frozen=True)
class Step:
    """A node on a path. `test` leads to it, and is None at the root."""

    test: Test | None
    counts: Counts

    def __str__(self) -> str:
        return f"{self.test or 'all cases'}: {format_counts(self.counts)}"


def tests_of(path: Sequence[Step]) -> list[Test]:
    return [step.test for step in path if step.test]


def value_of(symbols: Symbols[Any], code: int) -> Hashable:
    """Return what a feature's code stands for. None is a value that training never saw."""
    if code < FIRST:
        return EDGE if code == PAD else None
    return cast(Hashable, symbols.symbols[code - FIRST])


@dataclass(frozen=True)
class NamedCase:
    """One case, with the names of its features, values and classes."""

    codes: Ints  # (features,)
    tests: Sequence[Test]  # one per feature
    symbols: Sequence[Symbols[Any]]  # per feature, the values that its codes stand for
    labels: Sequence[Hashable]
    say: Callable[[int, Hashable], str]  # puts a feature, by its number, and a value into words

    @classmethod
    def of(cls, window: Window, codes: Ints, focus: int, value_at: ValueAt) -> "NamedCase":
        """Name the case that a window cut at the item `focus`."""

        def say(number: int, value: Hashable) -> str:
            return window.say(window.names[number], value)

        tests = []
        for number, (column, offset) in enumerate(window.features.tolist()):
            value = value_of(window.symbols[number], codes[number])
            if value is None and column >= 0:
                value = value_at(column, focus + offset)
            is_own_guess = column < 0 and offset == 0
            tests.append(Test(window.names[number], value, say(number, value), is_own_guess))
        return cls(codes, tests, window.symbols, window.labels.symbols, say)

    def test(self, feature: int, code: int) -> Test:
        """Return the test of a feature for a code that another case has."""
        value = value_of(self.symbols[feature], code)
        return Test(self.tests[feature].feature, value, self.say(feature, value))

    def counts(self, by_class: Mapping[int, float]) -> Counts:
        ranked = sorted(by_class.items(), key=lambda item: (-item[1], item[0]))
        return {self.labels[label]: float(count) for label, count in ranked if count > 0}

    def path(self, tree: CountTree) -> list[Step]:
        tests = [None, *(self.tests[feature] for feature in tree.order)]
        nodes = zip(tests, tree.path(self.codes), strict=False)
        return [Step(test, self.counts(tree.counts_at(node))) for test, node in nodes]
