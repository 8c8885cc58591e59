"""The kernel beside plain versions of matching and of the update."""

from itertools import product
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.transitions import TransitionTable
from spacy_mbl.tasks.tagging.constraints.compiling import compile_rules, rule_words
from spacy_mbl.tasks.tagging.constraints.parsing import RuleFile
from tests.helpers import ints

TAGS = Symbols("ABC", first=0)
NO_NGRAMS = TransitionTable(np.zeros((4, 4), np.int32), np.zeros((1, 4), np.float32))
PLACES = st.lists(
    st.tuples(
        st.sampled_from(["(A)", "([A B])", "(-[A])", '("x")', '(-"x", B)', "([%edge% C])", "()"]),
        st.sampled_from(["", "?", "*", "+"]),
    ).map("".join),
    max_size=3,
).map(" ".join)


def sentence(words, seed=0):
    probs = np.random.default_rng(seed).dirichlet(np.ones(3), len(words)).astype(np.float32)
    return ints([[0, 1, 2]] * len(words)), probs


def degree(element, words, probs, at):
    tags, wanted = element.tags, element.words
    if not 0 <= at < len(words):
        return float(wanted is None and (tags is None or ("" in tags.items and not tags.negated)))
    if wanted is not None and (words[at] in wanted.items) == wanted.negated:
        return 0
    return sum(
        p
        for tag, p in zip("ABC", probs[at], strict=True)
        if tags is None or (tag in tags.items) != tags.negated
    )


def best_match(elements, words, probs, focus, step):
    times = {"": [1], "?": [0, 1], "*": range(7), "+": range(1, 7)}
    return max(
        prod(
            degree(element, words, probs, focus + step * distance)
            for distance, element in enumerate(
                (e for e, n in zip(elements, counts, strict=True) for _ in range(n)), 1
            )
        )
        for counts in product(*(times[element.repeat] for element in elements))
    )


@given(PLACES, PLACES, st.text("xy", min_size=1, max_size=5), st.integers(0, 4))
def test_a_rule_applies_as_far_as_its_best_match(left, right, words, focus):
    (rule,) = rules = RuleFile("", f"1 {left} <A> {right};").rules
    focus %= len(words)
    labels, probs = sentence(words)
    symbols = rule_words(rules)
    kernel = compile_rules(rules, 1, NO_NGRAMS, symbols, TAGS)
    (found,) = kernel.degrees(labels, probs, symbols.encode(words), focus, 0)
    expected = best_match(rule.left[::-1], words, probs, focus, -1)
    assert found == pytest.approx(
        expected * best_match(rule.right, words, probs, focus, 1), abs=1e-5
    )


def test_nested_repetitions_do_not_backtrack():
    rules = RuleFile(
        "", "1 " + "([A B C])* " * 49 + '("z") <A>; 1 <A> ' + "()* " * 49 + '("z");'
    ).rules
    words, symbols = "x" * 400, rule_words(rules)
    kernel = compile_rules(rules, 1, NO_NGRAMS, symbols, TAGS)
    assert kernel.degrees(*sentence(words), symbols.encode(words), 200, 0).tolist() == [0, 0]


def test_one_iteration_is_the_papers_update():
    rng = np.random.default_rng(1)
    table = TransitionTable(
        ints(rng.integers(0, 5, (4, 4))), rng.normal(size=(5, 4)).astype(np.float32)
    )
    labels, probs = sentence("xxx")
    rules = RuleFile("", "2 (B) <C>;").rules
    kernel = compile_rules(rules, 1, table, Symbols(), TAGS)
    found, rounds = kernel.relax(labels, probs, ints([1] * 3), ints([0, 3]), 1, 0.5, 0, 1)

    support = np.zeros((3, 3))
    support[1:, 2] = 2 * probs[:-1, 1]
    for path in product(range(3), repeat=3):
        padded = ints([3, 3, *path, 3])
        scores = table.of(padded[:-2], padded[1:-1], padded[2:])
        for at, label in enumerate(path):
            others = prod(probs[i, path[i]] for i in range(3) if i != at)
            support[at, label] += others * scores[at : at + 3].sum()
    support -= (probs * support).sum(axis=1, keepdims=True)
    expected = probs * (1 + np.tanh(0.5 * support))
    assert found == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-5)
    assert rounds.tolist() == [1]
    assert 1 < kernel.relax(labels, probs, ints([1] * 3), ints([0, 3]), 1, 0.5, 0.01, 500)[1] < 500
