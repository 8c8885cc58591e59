import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.forest.fitting import Cases, fit_forest
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.forest.loglinear import Choices
from spacy_mbl.learners.forest.pruning import Surgeon
from tests.helpers import ints

# Features 0 and 1 tell the class, and 2 and 3 are noise. The first three trees propose.
ORDERS = [[0], [0], [0], [0, 1], [2, 3], [3]]


def new_forest(price):
    return Forest(ORDERS, lambda: 4, smoothing=2, cutoff=1e-3, price=price)


def trained(price, n=10_000):
    rng = np.random.default_rng(0)
    values = ints(rng.integers(0, 4, (n, 4)))
    labels = ints(np.where(rng.random(n) < 0.8, values[:, :2].sum(axis=1) % 4, 0))
    cases = Cases(values.__getitem__, labels, np.zeros_like(labels))
    held_out = fit_forest(forest := new_forest(price), cases, fold_slices(starts_of([1] * n)), 4)
    return forest, (held_out.best == labels).mean()


def test_training_drops_the_levels_that_say_nothing():
    (whole, before), (pruned, after) = trained(0), trained(1e-3)
    assert whole.depths == [1, 1, 1, 2, 2, 1]
    assert pruned.depths == [1, 1, 1, 2, 0, 0]
    assert after >= before - 0.002 > 0.8


def test_a_small_corpus_keeps_its_trees():
    assert trained(1e-3, 500)[0].depths == [1, 1, 1, 2, 2, 1]


def test_a_pruned_forest_is_restored_as_it_was():
    state = trained(1e-3)[0].to_state()
    (restored := new_forest(1e-3)).restore(state)
    assert restored.to_state() == state


@pytest.mark.parametrize("depths", [[0] * 6, [1, 1, 1, 4, 0, 0], [1, 1, 1, -1, 0, 0], [1]])
def test_impossible_depths_are_refused(depths):
    with pytest.raises(ValueError, match=r"depth|shorter"):
        new_forest(0).restore(trained(0, 500)[0].to_state() | {"depths": depths})


def test_the_surgeon_foresees_the_weights_of_fitting_again():
    rng, n = np.random.default_rng(0), 20_000
    terms = rng.normal(size=(3, 2 * n)).astype(np.float32)
    terms[2] = terms[1] + 0.1 * terms[2]
    scores = (np.float32([1, 0.5, 0.5]) @ terms).reshape(n, 2) + rng.gumbel(size=(n, 2))
    choices = Choices(terms, np.full(n, 2), scores.argmax(axis=1), np.ones(n, np.float32))
    surgeon = Surgeon([1, 2], [choices.fit(np.zeros(3, np.float32), 1)], [1], 1)
    surgeon.prune(50, 0)
    assert surgeon.depths.tolist() == [1, 1]
    choices.keep(kept := surgeon.kept_terms())
    again = choices.fit(np.zeros(2, np.float32), 1).weights
    assert surgeon.weights[0, kept] == pytest.approx(again, abs=0.02)
