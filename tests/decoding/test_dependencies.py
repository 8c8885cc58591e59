from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.decoding.kernels.dependencies import ARC, TreeDecoder, impose_heads
from spacy_mbl.text.trees import circles_in
from tests.helpers import ints


def is_tree(heads):
    return sum(head == word for word, head in enumerate(heads)) == 1 and not circles_in(heads)


def is_projective(heads):
    spans = [sorted((word, -1 if head == word else head)) for word, head in enumerate(heads)]
    return not any(a < c < b < d for a, b in spans for c, d in spans)


def decode(probs):
    """`probs` is (words, heads), and 0 where a head is no candidate."""
    arcs = [(w, h, -1, p) for (w, h), p in np.ndenumerate(probs) if p]
    return TreeDecoder().best_tree(np.array(arcs, ARC), len(probs)).tolist()


@given(st.integers(1, 5), st.integers(0, 10**6))
def test_with_no_strong_arc_the_tree_is_the_best_projective_one(n, seed):
    probs = np.random.default_rng(seed).uniform(0.25, 1, (n, n))

    def score(heads):
        return np.log(probs[range(n), heads]).sum()

    trees = filter(is_projective, filter(is_tree, map(list, product(range(n), repeat=n))))
    found = decode(probs)
    assert is_tree(found)
    assert is_projective(found)
    assert score(found) > max(map(score, trees)) - 0.01


@given(st.integers(1, 40), st.integers(0, 10**6))
def test_any_candidates_give_a_tree(n, seed):
    rng = np.random.default_rng(seed)
    probs = rng.random((n, n)) ** 8 * (rng.random((n, n)) < 0.1)
    probs[range(n), rng.integers(n, size=n)] = 0.5
    assert is_tree(decode(probs.clip(0) * (probs > 1e-20)))


def test_a_strong_arc_may_cross_another():
    heads = [2, 3, 2, 2]
    assert not is_projective(heads)
    assert decode(np.eye(4)[heads] * 0.97 + 0.01) == heads


def random_tree(rng, n):
    order = rng.permutation(n)
    return ints([order[rng.integers(max(at, 1))] for at in np.argsort(order)])


@given(st.integers(1, 12), st.integers(0, 10**6))
def test_given_heads_are_imposed_on_any_tree(n, seed):
    rng = np.random.default_rng(seed)
    heads, wanted = random_tree(rng, n), random_tree(rng, n)
    wanted[rng.random(n) < rng.random()] = -1
    impose_heads(heads, wanted, 0, n)
    assert is_tree(heads.tolist())
    assert (heads == wanted)[wanted >= 0].all()


@given(st.lists(st.integers(-1, 5), min_size=6, max_size=6), st.integers(0, 10**6))
def test_heads_that_contradict_each_other_still_leave_a_tree(wanted, seed):
    impose_heads(heads := random_tree(np.random.default_rng(seed), 6), ints(wanted), 0, 6)
    assert is_tree(heads.tolist())
