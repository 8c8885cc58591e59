"""The cascade's kernels, against a plain beam search over nested tuples."""

from collections import namedtuple
from math import log

import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import FIRST, UNSEEN
from spacy_mbl.cli.demo import TREES
from spacy_mbl.decoding.kernels.paths import PathFinder
from spacy_mbl.doc.batch import Batch
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks.brackets.columns import BANDS, of_word
from spacy_mbl.tasks.brackets.nodes import constituents_of
from tests.helpers import examples, ints, train

Item = namedtuple("Item", "first last head label left right height type children")


def band(count):
    return FIRST + next(n for n, name in enumerate(BANDS) if count <= (0, 1, 2, 3, 5, 9, 999)[n])


def table_of(cascade, words, items):
    def value(name, place, item):
        numbers = {
            "size": item.last + 1 - item.first,
            "height": item.height,
            "before": place,
            "after": len(items) - 1 - place,
        }
        if name in numbers:
            return band(numbers[name])
        if name in ("label", "left", "right"):
            return getattr(item, name)
        word, column = of_word(name)
        return words.table[words.rows[item[word]], cascade.columns.words.numbers[column]]

    return ints(
        [[value(name, *each) for name in cascade.columns.names] for each in enumerate(items)]
    )


def constituent(cascade, type, children):
    label = cascade.columns.categories.codes[f"({cascade.types[type]})"]
    first, last, scores = children[0], children[-1], cascade.heads.scores[label]
    best = [c for c in children if scores[c.label] == max(scores[c.label] for c in children)]
    head = ([child for child in best if child.label != label] or best[:1])[-1]
    height = 1 + max(first.height, last.height)
    return Item(
        first.first, last.last, head.head, label, first.label, last.label, height, type, children
    )


def merged(cascade, items, labels):
    items, chunks = list(items), cascade.labels.read(ints(labels), starts_of([len(items)]))
    for first, last, type in reversed(list(zip(*chunks.spans(), strict=True))):
        items[first : last + 1] = [constituent(cascade, type, tuple(items[first : last + 1]))]
    return tuple(items)


def beam_search(cascade, words):
    """Each finished tree of one sentence, as its log probability and its items."""
    tags = cascade.columns.words.symbols["tag"]
    codes = words.table[words.rows, cascade.columns.words.numbers["tag"]]
    labels = [cascade.columns.categories.codes[tags[c]] if c > UNSEEN else UNSEEN for c in codes]
    live = [(0, 0, tuple(Item(i, i, i, *[label] * 3, 0, -1, ()) for i, label in enumerate(labels)))]
    finder, margin, finished = PathFinder(cascade.labels.transitions, 1e-3), 2 + 0.7 * log(5), []
    while live:
        starts = starts_of(len(items) for *_, items in live)
        table = np.concatenate([table_of(cascade, words, items) for *_, items in live])
        groups = ints([min((i.label - FIRST) % 2**32, 7) for *_, items in live for i in items])
        ranking = cascade.stack.rank(Sequences.of(table, starts, groups))
        paths = finder.find(ranking, starts, np.float32([each[0] for each in live]), 5, margin)
        made = []
        for source, score, labels in paths:
            (_, idle, old), new = live[source], merged(cascade, live[source][2], labels)
            idle = 0 if len(new) < len(old) else idle + 1
            if new != old and idle <= 3:
                made.append((score, idle, new))
            else:
                finished.append((score - 5 * (len(new) > 1 or not new[0].height), new))
        floor = max((score for score, _ in finished), default=-np.inf) - margin
        live = [each for each in made if each[0] > floor]
    return finished


def rows(items):
    return [
        row for i in items if i.children for row in [(i.first, i.last, i.type), *rows(i.children)]
    ]


@pytest.fixture(scope="module")
def parser():
    return train(TREES, "mbl_brackets").get_pipe("mbl_brackets")


@pytest.fixture(scope="module")
def sentences(parser):
    """The sample's, each with its halves swapped, so that the parser has doubts."""
    found = []
    for example in examples(TREES, sentences_per_doc=1)[:25]:
        words = parser._sentences(Batch([example.reference], ["TAG"]).tokens).sequences
        found.append(Sequences(words.table.copy(), np.roll(words.rows, 2), words.starts))
    return found


def test_the_beam_finds_the_trees_of_a_plain_search(parser, sentences):
    cascade, n_trees = parser.task.model, []
    for words in sentences:
        expected, parses = beam_search(cascade, words), cascade._search(words)
        members, starts, logs, _ = parses.all_trees()
        fields = parses.chart.fields()
        found = [constituents_of(some, fields).rows() for some in np.split(members, starts[1:-1])]
        assert found == [rows(items) for _, items in expected]
        assert logs == pytest.approx([score for score, _ in expected], abs=1e-3)
        n_trees.append(len(found))
    assert max(n_trees) > 2


def test_rules_choose_as_if_they_judged_every_constituent(parser, sentences):
    cascade, rules, n_changed = parser.task.model, parser.task.model.rules, 0
    for words in sentences:
        parses = cascade._search(words)
        members, starts, logs, _ = parses.all_trees()
        trees = np.split(members, starts[1:-1])
        merits = [
            (rules.weights[1:] @ rules._terms(rules._cases(parses.chart, tree)[0])).sum()
            for tree in trees
        ]
        best = np.argmax(rules.weights[0] * logs + merits)
        assert (
            cascade.parse(words).rows()
            == constituents_of(trees[best], parses.chart.fields()).rows()
        )
        n_changed += best != logs.argmax()
    assert n_changed
