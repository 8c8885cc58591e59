from collections import Counter
from itertools import product

import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.decoding.kernels.guided_search import best_distinct, search
from spacy_mbl.decoding.ngrams import NGrams
from tests.helpers import ints

RNG = np.random.default_rng(0)
TEXT = [tuple(RNG.choice(7, RNG.integers(1, 6), p=[0.4, *[0.1] * 6]) + 1) for _ in range(150)]
ROWS = ints([[symbol, 0] for symbol in range(8)] + [[-1, 0], [1, 2]])


def trained(n, smoothing):
    model = NGrams(n, range(7), smoothing)
    model.add(ints([s for some in TEXT for s in some]), starts_of(map(len, TEXT)))
    return model


def paths(sequences):
    return ROWS, ints([s for some in sequences for s in some]), starts_of(map(len, sequences))


def test_ngram_terms_add_up_to_witten_bell():
    model = NGrams(2, "ab", smoothing=1)
    model.add(ints([1, 2, 1, 1]), ints([0, 2, 4]))
    # Of six cases, three are 1 and two are ends. Both sequences start with 1, and after a 1 come
    # 2, 1 and an end.
    first, end = (2 + 4 / 7) / 3, (1 + 3 * 3 / 7) / 6
    terms = model.compile(np.ones(2, np.float32)).terms(ints([[1]]), ints([0]), ints([0, 1]), False)
    assert terms.sum() == pytest.approx(np.log(first * end), 1e-4)


def test_a_weighted_score_is_that_of_the_formula():
    weights = np.float32([0.5, 1, -0.3, 2])
    padded = [("", "", "", *some, 0) for some in TEXT]
    counts = Counter(s[i - n : i + 1] for s in padded for i in range(3, len(s)) for n in range(4))

    def score(symbols):
        line, total = ("", "", "", *symbols, 0), 0
        for i in range(3, len(line)):
            p = [1]
            for n in range(4):
                seen = [count for gram, count in counts.items() if gram[:-1] == line[i - n : i]]
                unseen, count = 2 * len(seen) if n else 1, counts[line[i - n : i + 1]]
                p.append((count + unseen * p[-1]) / (sum(seen) + unseen) if seen else p[-1])
            total += weights @ np.diff(np.log(p))
        return total

    automaton, asked = trained(4, 2).compile(weights), [*TEXT[:5], (7, 7, 7, 1), (1, 8, 9, 3)]
    expected = [*map(score, asked[:-1]), score((1, -1, 1, 2, 3))]
    assert automaton.score(*paths(asked), False) == pytest.approx(expected, 1e-4)
    assert automaton.terms(*paths(asked), False).sum(axis=0) == pytest.approx(expected, 1e-4)


def test_kneser_ney_shares_out_all_probability_and_prefers_what_has_many_contexts():
    sequences = [some for n in range(5) for some in product(range(1, 8), repeat=n)]
    automaton = trained(3, None).compile(np.ones(3, np.float32))
    share = np.mean([len(some) < 5 for some in TEXT])
    assert np.exp(automaton.score(*paths(sequences), False)).sum() == pytest.approx(share, abs=0.1)
    for smoothing, best in ((None, 1), (2, 0)):
        model = NGrams(2, range(7), smoothing)
        model.add(*paths([(3, 1)] * 9 + [(4, 2), (5, 2), (6, 2)])[1:])
        alone = model.compile(np.float32([1, 0])).score(*paths([(1,), (2,)]), False)
        assert alone.argmax() == best


@pytest.mark.parametrize("guided", [False, True])
def test_the_search_finds_the_best_paths_in_order(guided):
    items = ints([RNG.permutation(7)[:3] + 1 for _ in range(4)])
    probs = -np.sort(-RNG.dirichlet(np.ones(3), 4)).astype(np.float32)
    automaton = trained(3, 2).compile(np.ones(3, np.float32))
    choices = list(product(range(3), repeat=4))
    every = np.array([items[range(4), places] for places in choices])
    logs = np.log([probs[range(4), places].prod() for places in choices])
    scores = 0.7 * logs + guided * automaton.score(*paths(every), True)
    best, size = np.argsort(-scores)[:10], 81 if guided else 10
    found = search(items, probs, ints([0, 4]), size, 99, 0.7, [(automaton, ROWS)] * guided)
    assert found[0].reshape(size, 4)[:10].tolist() == every[best].tolist()
    assert np.allclose([found[2][:10], found[3][:10]], [logs[best], scores[best]], atol=1e-4)


def test_paths_with_one_hash_add_up():
    hashes, (_, items, starts) = (
        np.uint64([[1, 0], [9, 1], [9, 2]]),
        paths([(2, 0), (1, 0), (0, 1), (2, 2)]),
    )
    found = best_distinct(
        hashes, items, starts, ints([0, 4]), np.array([0.4, 0.3, 0.29, 0.01]), 3, 0.1
    )
    assert (found[0].tolist(), found[1].tolist()) == ([1, 0], pytest.approx([0.59, 0.4]))
