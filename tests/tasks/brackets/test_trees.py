from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.schemes import read_labels, write_labels
from spacy_mbl.tasks.brackets.parser import Parser
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import (
    Constituents,
    read_marks,
    read_sequences,
    with_roots,
    write_marks,
    write_sequences,
)
from spacy_mbl.text.labelled_text import Text
from tests.helpers import ints


def nodes(children):
    return st.tuples(st.integers(0, 2), st.lists(children, min_size=1, max_size=3))


FORESTS = st.lists(nodes(st.recursive(st.none(), nodes, max_leaves=12)), min_size=1, max_size=4)


def flatten(forest):
    """From nested (label, children), where None is a word."""
    rows, starts = [], [0]

    def visit(node, first):
        if node is None:
            return first + 1
        rows.append(row := [first, None, node[0]])
        for child in node[1]:
            first = visit(child, first)
        row[1] = first - 1
        return first

    for tree in forest:
        starts.append(visit(tree, starts[-1]))
    return Constituents.of(rows), np.array(starts, np.int32)


@given(FORESTS, st.sets(st.integers(0, 30)))
def test_a_root_is_added_just_where_one_is_missing(forest, dropped):
    trees, starts = flatten(forest)
    kept = [row for number, row in enumerate(trees.rows()) if number not in dropped]
    wholes = {(start, end - 1) for start, end in pairwise(starts.tolist())}
    roots = [(*whole, 9) for whole in wholes - {row[:2] for row in kept}]
    expected = sorted(roots + kept, key=lambda row: (row[0], -row[1]))
    assert with_roots(Constituents.of(kept), starts, 9).rows() == expected


@given(FORESTS)
def test_the_cascades_labels_lose_nothing(forest):
    trees, starts = flatten(forest)
    parser = Parser(BracketSettings.from_config({"preset": "efficiency"}))
    parser.types.add("ABC")
    words = ["w"] * starts[-1]
    sequences, found = parser.columns.store(Text(words, starts, {"tags": words}))[1], []
    chart, rounds = parser.model.oracle(sequences, trees)
    for items, chunks in rounds:
        first_words, last_words = chart.fields()[:2, items].astype(np.intp)
        edges = ints([*np.flatnonzero(np.isin(first_words, starts)), len(items)])
        labels = write_labels(chunks, edges, parser.types, "IOBES")
        firsts, lasts, types = read_labels(labels, edges, parser.types).spans()
        found.append(Constituents(first_words[firsts], last_words[lasts], types))
    assert Constituents.join(found).rows() == trees.rows()


@given(FORESTS)
def test_marks_and_the_papers_classes_lose_nothing(forest):
    trees, starts = flatten(forest)
    names = Symbols("ABC", first=0)
    assert read_marks(write_marks(trees, starts[-1], names), names).rows() == trees.rows()
    classes = write_sequences(trees, starts)
    opens, closes = (np.array([c.count(bracket) for c in classes]) for bracket in "()")
    found = read_sequences(opens, closes, starts)
    assert found.rows() == [(first, last, 0) for first, last, _ in trees.rows()]


@given(st.lists(st.lists(st.tuples(*[st.integers(0, 3)] * 2), min_size=1), min_size=1))
def test_a_close_with_nothing_open_but_the_root_is_dropped(sentences):
    expected, word = [], 0
    for sentence in sentences:
        pending = []
        for opens, closes in sentence:
            for _ in range(min(closes, len(pending) - 1)):
                pending.pop()[1] = word - 1
            opened = [[word, None, 0] for _ in range(max(opens, not pending))]
            pending += opened
            expected += opened
            word += 1
        for row in pending:
            row[1] = word - 1
    opens, closes = np.concatenate(sentences).T
    found = read_sequences(opens, closes, starts_of(map(len, sentences)))
    assert found.rows() == list(map(tuple, expected))
