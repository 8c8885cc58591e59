import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from spacy_mbl.learners.vectors import projection, vector_memory
from spacy_mbl.learners.vectors.projection import Moments, Projection
from spacy_mbl.learners.vectors.vector_memory import VectorMemory

FOLDS = [slice(0, 500), slice(500, 1000), slice(1000, 1500)]


@pytest.fixture
def cases():
    """Five classes that differ in a few directions, under louder noise in the others."""
    rng = np.random.default_rng(0)
    classes = rng.integers(5, size=1500).astype(np.int32)
    vectors = rng.normal(size=(1500, 30)) * np.r_[np.ones(4), np.full(26, 9)]
    vectors[:, :4] += 3 * np.eye(5, 4)[classes]
    return (vectors @ rng.normal(size=(30, 30))).astype(np.float32), classes


def fitted(vectors, classes, k=7):
    memory = VectorMemory(1, k=k, sharpness=10, dimensions=8)
    weights = (classes >= 0).astype(np.float32)
    return memory, memory.fit(vectors.__getitem__, classes[:, None], weights, FOLDS)


def test_the_projection_is_scikit_learns(cases, monkeypatch):
    monkeypatch.setattr(projection, "SHRINKAGE", 0)
    monkeypatch.setattr(projection, "EMPHASIS", 0)
    monkeypatch.setattr(projection, "FEW_CASES", 1e-9)
    own = Projection().fit(Moments.of(*cases, 5), 8)
    theirs = LinearDiscriminantAnalysis().fit(*cases).transform(cases[0])
    assert abs((cases[0] - own.mean) @ own.matrix) == pytest.approx(abs(theirs), abs=0.1)


def test_the_search_is_exact_across_blocks(cases, monkeypatch):
    monkeypatch.setattr(vector_memory, "CASES", 77)
    monkeypatch.setattr(vector_memory, "ROWS", 130)
    monkeypatch.setattr(vector_memory, "WORTH_THREADS", 0)
    memory, _ = fitted(*cases)
    products = memory.keys.astype(np.int64) @ memory.keys.T
    found = memory.search(cases[0].__getitem__, 1500)
    assert (found.cases == np.argsort(-products, axis=1, kind="stable")[:, :7]).all()


def test_a_fold_is_out_of_the_memory_and_of_the_projection(cases):
    vectors, classes = cases
    other = classes.copy()
    other[FOLDS[0]] = classes[FOLDS[0]][::-1]
    (_, found), (_, with_other_labels) = fitted(vectors, classes), fitted(vectors, other)
    assert found.cases[FOLDS[0]].min() >= 500
    assert (found.cases == with_other_labels.cases)[FOLDS[0]].mean() > 0.99
    assert (found.cases == with_other_labels.cases)[FOLDS[1]].mean() < 0.9


def test_votes_add_up_the_neighbours_shares(cases):
    memory, found = fitted(*cases)
    votes = np.zeros((1500, 5))
    np.add.at(votes, (np.arange(1500)[:, None], cases[1][found.cases]), np.exp(10 * found.cosines))
    ranking = memory.vote(found, 0, 5)
    assert ranking.probs == pytest.approx(-np.sort(-votes / votes.sum(1)[:, None]), abs=1e-5)
    assert (ranking.best == votes.argmax(axis=1)).all()


def test_fewer_cases_than_neighbours_and_folds_with_no_labels(cases):
    classes = np.full(1500, -1, np.int32)
    classes[:2] = 0, 1
    memory, found = fitted(cases[0], classes)
    assert memory.vote(found, 0, 3).best[:2].tolist() == [0, 1]
    assert (found.cases[:, 2:] == -1).all()
