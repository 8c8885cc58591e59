"""The fast search against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_mbl import MemoryClassifier
from spacy_mbl.learners.memory.options import ALGORITHMS, METRICS, VOTINGS
from tests.oracles import BruteForce


@st.composite
def problems(draw):
    width = draw(st.integers(1, 4))
    row = st.tuples(*[st.sampled_from("abcd")] * width)
    cases = draw(st.lists(st.tuples(row, st.sampled_from("XYZ")), min_size=2, max_size=30))
    metrics = st.sampled_from(METRICS[:3])
    weights = st.lists(st.sampled_from([0, 0.1, 0.2, 0.3, 1]), min_size=width, max_size=width)
    options = {
        "algorithm": draw(st.sampled_from([name for name in ALGORITHMS if name != "ib2"])),
        "metric": draw(metrics | st.lists(metrics, min_size=width, max_size=width)),
        "prune": draw(st.booleans()),
        "k": draw(st.integers(1, 4)),
        "voting": draw(st.sampled_from(VOTINGS)),
        "tribl_depth": draw(st.integers(1, width)),
    }
    queries = draw(st.lists(st.tuples(*[st.sampled_from("abcd?")] * width), min_size=1, max_size=5))
    rows, labels = map(list, zip(*cases, strict=True))
    return rows, labels, draw(weights), options, queries


@settings(max_examples=600)
@given(problems())
def test_votes_equal_brute_force(problem):
    rows, labels, weights, options, queries = problem
    classifier = MemoryClassifier(weighting=weights, **options).fit(rows, labels)
    oracle = BruteForce(rows, labels, weights, **options)
    assert classifier.predict(queries).tolist() == list(map(oracle.predict, queries))
    if options["algorithm"] != "igtree" or not options["prune"]:
        for query, shares in zip(queries, classifier.predict_proba(queries), strict=True):
            votes = oracle.votes(query)
            expected = [votes[label] / sum(votes.values()) for label in classifier.classes_]
            assert shares == pytest.approx(expected, abs=1e-6)


@settings(max_examples=200)
@given(problems())
def test_leave_one_out_equals_brute_force(problem):
    rows, labels, weights, options, _ = problem
    classifier = MemoryClassifier(weighting=weights, **options).fit(rows, labels)
    oracle = BruteForce(rows, labels, weights, **options)
    expected = [oracle.predict(row, without=i) for i, row in enumerate(rows)]
    assert classifier.leave_one_out().tolist() == expected


@pytest.mark.parametrize(("width", "k"), [(6, 1), (6, 4), (300, 2)])
def test_the_byte_scan_misses_no_neighbour(width, k):
    """More than 256 values share low bytes, and 300 features leave each a cost of 0 or 1."""
    rng = np.random.default_rng(k)
    rows = (rng.zipf(1.2, (1560, width)) % 700).tolist()
    labels, weights = rng.integers(0, 5, 1500).tolist(), rng.random(width).tolist()
    classifier = MemoryClassifier(weighting=weights, k=k).fit(rows[:1500], labels)
    for query in rows[1500:]:
        distances = ((np.array(rows[:1500]) != query) @ weights).round(10)
        explanation = classifier.explain(query)
        reach = np.unique(distances)[k - 1 + explanation.widened]
        found = [
            n.distance for n in explanation.neighbours for _ in range(int(sum(n.counts.values())))
        ]
        assert found == pytest.approx(sorted(distances[distances <= reach]))
