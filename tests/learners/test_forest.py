import numpy as np
import pytest

from spacy_mbl.learners.arrays import Ranking, starts_of
from spacy_mbl.learners.casebase import CaseBase
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.forest import Forest
from spacy_mbl.learners.forest_fitting import Cases, fit_forest
from spacy_mbl.learners.loglinear import Choices
from spacy_mbl.learners.threads import using_threads
from tests.helpers import ints
from tests.oracles import smoothed_path

ORDERS = [[0, 1, 2], [1], [2, 0], [0, 1], [0, 2]]


def forest(orders=ORDERS, n_classes=4, n_groups=1):
    return Forest(orders, lambda: n_classes, n_groups=n_groups, smoothing=2, cutoff=1e-3)


def rescore(model, values, ranking, groups=None):
    groups = np.zeros(len(values)) if groups is None else groups
    model.rescore(values, ranking, np.arange(len(values)), ints(groups))
    return ranking


def make_cases(values, labels):
    return CaseBase.of(ints(values), ints(labels))


def add(model, cases, part=slice(None)):
    model.add(cases.values[part], cases.labels[part])


def fit(model, cases, folds, earlier):
    groups = np.zeros_like(cases.labels)
    return fit_forest(model, Cases(cases.values.__getitem__, cases.labels, groups), folds, earlier)


def noisy_cases(n, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, [4, 5, 40], (n, 3))
    return make_cases(values, np.where(rng.random(n) < 0.8, values[:, 0], rng.integers(0, 4, n)))


def uniform(n):
    return Ranking(np.tile(ints(range(4)), (n, 1)), np.full((n, 4), 0.25, np.float32))


@pytest.mark.parametrize("frozen", [False, True])
def test_scores_follow_the_equations(frozen):
    cases, queries = noisy_cases(60), noisy_cases(1100, seed=1).values  # more than one block
    model = forest()
    add(model, cases)
    if frozen:
        model.put_away()
    model.weights[0] = weights = np.random.default_rng(2).normal(size=model.weights.shape[1])
    ranking = uniform(len(queries))
    rescore(model, queries, ranking)
    rows, labels = cases.values.tolist(), cases.labels.tolist()
    for i in range(0, len(queries), 37):
        scores = []
        for label in range(4):
            paths = [np.log(smoothed_path(rows, labels, o, queries[i], label, 2)) for o in ORDERS]
            scores.append(weights @ np.hstack([np.log(0.25), paths[0][0], *map(np.diff, paths)]))
        expected = np.exp(scores) / np.exp(scores).sum()
        assert ranking.probs[i] == pytest.approx(expected[ranking.labels[i]], abs=1e-4)
        assert (np.diff(ranking.probs[i]) <= 0).all()


@pytest.mark.parametrize("n_classes", [4, 70])
def test_freezing_changes_no_bit_and_follows_new_cases(monkeypatch, n_classes):
    rng = np.random.default_rng(0)
    plain, frozen = (forest(n_classes=n_classes, n_groups=2) for _ in range(2))
    plain.weights = frozen.weights = rng.normal(size=plain.weights.shape).astype(np.float32)
    queries, groups = noisy_cases(1100, seed=1).values, rng.integers(0, 2, 1100)
    for seed in (2, 3):
        cases = make_cases(noisy_cases(900, seed).values, rng.zipf(1.5, 900) % n_classes)
        rankings = []
        for model, after in ((plain, 10**9), (frozen, 0)):
            monkeypatch.setattr("spacy_mbl.learners.forest.FREEZE_AFTER", after)
            add(model, cases)
            rankings.append(rescore(model, queries, uniform(1100), groups))
        assert rankings[0].labels.tolist() == rankings[1].labels.tolist()
        assert rankings[0].probs.tolist() == rankings[1].probs.tolist()


@pytest.mark.parametrize("spacing", [1, 7, 2**16, 2**21 + 1])
def test_a_frozen_tree_finds_each_of_many_values_and_no_other(spacing):
    rng = np.random.default_rng(spacing)
    values, queries = (ints(rng.zipf(1.2, (3000, 3)) % 1000 * spacing) for _ in range(2))
    labels, rankings = ints(rng.zipf(1.3, 3000) % 300), []
    start = Ranking.of_classes(rng.dirichlet([0.3] * 300, 3000), 20)
    for frozen in (False, True):
        (model := forest(n_classes=300)).add(values, labels)
        if frozen:
            model.put_away()
        rankings.append(rescore(model, queries, start.copy()))
    assert rankings[0].probs.tolist() == rankings[1].probs.tolist() != start.probs.tolist()


def test_counts_stay_exact_beyond_single_precision():
    model, case, label = forest([[0]]), ints([[3]]), ints([1])
    model.add(case, label, np.float32([2**24]))
    for _ in range(7):
        model.add(case, label)
    model.add(case, label, np.float32([-(2**24)]))
    assert [model.trees[0].counts_at(node) for node in (0, 1)] == [{1: 7}] * 2


def test_threads_and_batches_change_no_bit(monkeypatch):
    cases, found = noisy_cases(20_000), []
    for threads, batch in ((1, 10**6), (3, 1700)):
        monkeypatch.setattr("spacy_mbl.learners.forest_fitting.BATCH", batch)
        with using_threads(threads):
            held_out = fit(model := forest(), cases, fold_slices(starts_of([10] * 2000)), 4)
            ranking = rescore(model, cases.values, uniform(20_000))
        found.append((model.to_state(), held_out.probs.tobytes(), ranking.probs.tobytes()))
    assert found[0] == found[1]


def test_candidates_under_the_cutoff_keep_their_probability():
    model = forest()
    add(model, noisy_cases(60))
    ranking = Ranking(ints([[0, 1, 2, -1]]), np.float32([[0.5, 0.4995, 0.0005, 0]]))
    rescore(model, ints([[1, 0, 0]]), ranking)
    assert ranking.labels.tolist() == [[1, 0, 2, -1]]
    assert ranking.probs[0, 2] == np.float32(0.0005)
    assert ranking.probs.sum() == pytest.approx(1)


def test_held_out_ranking_equals_training_without_the_fold():
    cases, folds = noisy_cases(300), fold_slices(starts_of([10] * 30))
    model = forest()
    held_out = fit(model, cases, folds, uniform(300))
    for fold in folds:
        other = forest()
        other.weights = model.weights
        add(other, cases, slice(fold.start))
        add(other, cases, slice(fold.stop, None))
        ranking = uniform(30)
        rescore(other, cases.values[fold], ranking)
        assert ranking.probs == pytest.approx(held_out.probs[fold], abs=1e-5)


def test_a_tree_that_only_memorises_earns_no_confidence():
    labels = np.random.default_rng(0).integers(0, 2, 2000)
    cases = make_cases(np.arange(2000)[:, None], labels)
    held_out = fit(forest([[0]]), cases, fold_slices(starts_of([10] * 200)), 2)
    assert (held_out.labels[:, 0] == labels).mean() < 0.55
    assert held_out.probs[:, 0].max() < 0.6


def test_fitting_recovers_the_weights_that_made_the_data():
    rng = np.random.default_rng(0)
    true, n = np.float32([1.5, -0.5, 0]), 20_000
    terms = rng.normal(size=(3, 3 * n)).astype(np.float32)
    gold = ((true @ terms).reshape(n, 3) + rng.gumbel(size=(n, 3))).argmax(axis=1)
    found = Choices(terms, np.full(n, 3), gold, np.ones(n, np.float32)).fit(true * 0, 1).weights
    assert found == pytest.approx(true, abs=0.05)


def test_folds_cover_all_items_and_split_no_sequence():
    starts = starts_of([3, 50, 1, 1, 7])
    folds = fold_slices(starts)
    assert [i for fold in folds for i in range(62)[fold]] == list(range(62))
    assert {fold.start for fold in folds} <= set(starts.tolist())
