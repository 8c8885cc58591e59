import numpy as np
import pytest

from spacy_mbl.arrays.flat import Ranking, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.forest.fitting import Cases, fit_forest
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.forest.kernels.counting_scorer import GainScorer
from spacy_mbl.learners.forest.kernels.frozen_scorer import FrozenScorer
from spacy_mbl.learners.forest.loglinear import Choices
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.sequences import LABEL, RUNNER_UP, Sequences, Window
from spacy_mbl.learners.stacking.kernels.plan import Plan
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.learners.trees import storage as count_trees
from tests.helpers import ints
from tests.oracles import smoothed_path

ORDERS = [[0, 1, 2], [1], [2, 0], [0, 1], [0, 2]]
WAYS = ("counts", "paths", "frozen")


def forest(orders=ORDERS, n_classes=4, n_groups=1):
    return Forest(orders, lambda: n_classes, n_groups=n_groups, smoothing=2, cutoff=1e-3)


def stack_of(model):
    """The forest over a window that has each of three columns at the focus."""
    features, labels = ints([[0, 0], [1, 0], [2, 0]]), Symbols(first=0)
    return Stack([ForestStage(Window("abc", features, [], labels, str), model, 4)])


def rescore(model, values, ranking, groups=None):
    sentences = ints([*range(0, len(values), 10), len(values)])
    groups = None if groups is None else ints(groups)
    return stack_of(model).rank(Sequences.of(values, sentences, groups), ranking)


def score_by(monkeypatch, model, way):
    """Have it score by its counts, by single paths of its stored trees, or by frozen trees."""
    for name in ("STORED_NODES_PER_CASE", "COUNTED_NODES_PER_CASE"):
        monkeypatch.setattr(count_trees, name, 10**9 if way == "frozen" else 1e-3)
    if way != "counts":
        model.put_away()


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


@pytest.mark.parametrize("way", WAYS)
def test_scores_follow_the_equations(monkeypatch, way):
    cases, queries = noisy_cases(60), noisy_cases(1100, seed=1).values  # more than one block
    model = forest()
    add(model, cases)
    score_by(monkeypatch, model, way)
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
def test_each_way_to_score_gives_the_same_bits_and_follows_new_cases(monkeypatch, n_classes):
    rng = np.random.default_rng(0)
    models = [forest(n_classes=n_classes, n_groups=2) for _ in WAYS]
    weights = rng.normal(size=models[0].weights.shape).astype(np.float32)
    queries, groups = noisy_cases(1100, seed=1).values, rng.integers(0, 2, 1100)
    for seed in (2, 3):
        cases = make_cases(noisy_cases(900, seed).values, rng.zipf(1.5, 900) % n_classes)
        found = []
        for model, way in zip(models, WAYS, strict=True):
            model.weights = weights
            add(model, cases)
            score_by(monkeypatch, model, way)
            rankings = [rescore(model, queries, start, groups) for start in (uniform(1100), None)]
            found.append([array.tolist() for ranking in rankings for array in ranking])
        assert found[0] == found[1] == found[2]


@pytest.mark.parametrize("size", [1, 7, 60, 128, 129])
def test_a_few_cases_get_the_bits_that_they_get_among_many(monkeypatch, size):
    """Those go down several trees side by side."""
    rng = np.random.default_rng(size)
    add(model := forest(n_classes=70), make_cases(noisy_cases(900).values, rng.zipf(1.5, 900) % 70))
    model.weights = rng.normal(size=model.weights.shape).astype(np.float32)
    score_by(monkeypatch, model, "frozen")
    queries = noisy_cases(1200, seed=1).values
    apart = [rescore(model, queries[n * size : (n + 1) * size], None).probs for n in range(9)]
    together = rescore(model, queries, None).probs
    assert np.concatenate(apart).tolist() == together[: len(apart) * size].tolist()


@pytest.mark.parametrize("spacing", [1, 7, 2**16, 2**21 + 1])
def test_each_way_finds_each_of_many_values_and_no_other(monkeypatch, spacing):
    rng = np.random.default_rng(spacing)
    values, queries = (ints(rng.zipf(1.2, (3000, 3)) % 1000 * spacing) for _ in range(2))
    labels, found = ints(rng.zipf(1.3, 3000) % 300), []
    start = Ranking.of_classes(rng.dirichlet([0.3] * 300, 3000), 20)
    for way in WAYS:
        (model := forest(n_classes=300)).add(values, labels)
        score_by(monkeypatch, model, way)
        found.append(rescore(model, queries, start.copy()).probs.tolist())
    assert found[0] == found[1] == found[2] != start.probs.tolist()


def test_a_stored_forest_freezes_a_tree_per_call_once_that_repays(monkeypatch):
    add(model := forest(), noisy_cases(3000))
    model.put_away()
    monkeypatch.setattr(count_trees, "STORED_NODES_PER_CASE", 10)
    scorers = model.scorers()
    scorer, patience = scorers.choose(1, 1)
    assert isinstance(scorer, GainScorer)
    assert patience > 50
    kinds = [type(scorers.choose(n, 1)[0]) for n in (patience, 1, 1, 1, 1)]
    assert kinds == [GainScorer] * (len(ORDERS) - 1) + [FrozenScorer]


@pytest.mark.parametrize("meets_repeats", [False, True])
def test_recalled_rows_are_those_that_scoring_gives(meets_repeats):
    cases, stages = noisy_cases(500), []
    for features in ([[0, 0], [1, 0], [0, 1]], [[LABEL, -1], [RUNNER_UP, 1], [1, -1]]):
        (model := forest(n_groups=2)).add(cases.values, cases.labels)
        model.weights[1] *= 2
        stages.append(ForestStage(Window("abc", ints(features), [], Symbols(), str), model, 4))
    stack, plain = Stack(stages, meets_repeats=meets_repeats), Plan([s.compile() for s in stages])
    for seed in range(3):  # more distinct cases than are kept
        values = noisy_cases(30_000, seed).values
        sequences = Sequences.of(values, starts_of([6] * 5000), values[:, 2] % 2)
        found, expected = stack.rank(sequences), plain.rank(sequences, None, 1)
        assert (found.labels == expected.labels).all()
        assert (found.probs == expected.probs).all()


def test_a_plan_is_kept_until_its_forest_changes():
    add(model := forest(), noisy_cases(60))
    stack, query = stack_of(model), Sequences.of(ints([[0, 0, 0]]))
    plan, before = stack.plan(), stack.rank(query).best
    assert stack.plan() is plan
    model.add(ints([[0, 0, 0]] * 99), ints([3] * 99))
    assert (before.tolist(), stack.rank(query).best.tolist()) == ([0], [3])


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
        monkeypatch.setattr("spacy_mbl.learners.forest.fitting.BATCH", batch)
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
