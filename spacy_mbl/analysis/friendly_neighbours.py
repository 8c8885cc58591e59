"""What lies around a stored case when it is left out (Daelemans and others 1998, section 4)."""

from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Ints, runs_from
from spacy_mbl.learners.memory.kernels.neighbours import Searcher
from spacy_mbl.learners.memory.learner import Learner
from spacy_mbl.learners.memory.options import LearnerOptions

MAX_FRIENDS = 50


class Neighbourhoods(NamedTuple):
    """What lies around each of some cases. Every array is (cases,)."""

    friends: Ints  # cases of the same class that are no further than the nearest of another
    distances: Doubles  # to the nearest case
    right: Bools  # whether the nearest cases' commonest class is the case's own


def survey_neighbours(learner: Learner, n_cases: int) -> Neighbourhoods:
    """Look at evenly spread cases, by IB1 with the learner's weights."""
    cases = learner.cases
    index = Learner(LearnerOptions(), cases, learner.weights, learner.order).index
    starts, labels, counts = index.entries
    searchers = [Searcher(index, k, 0, 1) for k in (2, 6, MAX_FRIENDS + 1)]
    found = []
    for case in np.unique(np.linspace(0, len(cases) - 1, n_cases).astype(np.intp)):
        label = cases.labels[case]
        for searcher in searchers:
            patterns, distances, _ = map(
                np.array, zip(*searcher.trace(cases.values[case])[1], strict=True)
            )
            sizes = starts[patterns + 1] - starts[patterns]
            entries, away = runs_from(starts[patterns], sizes), np.repeat(distances, sizes)
            alike = labels[entries] == label
            itself = alike & (np.repeat(patterns, sizes) == index.pattern_of[case])
            weights = counts[entries] - itself * cases.weights[case]
            nearest_other = away[~alike].min(initial=np.inf)
            friends = weights[alike & (away <= nearest_other)].sum()
            if not alike.all() or friends >= MAX_FRIENDS:
                break
        if weights.any():
            nearest = away[weights > 0].min()
            votes = np.bincount(labels[entries], weights * (away == nearest))
            found.append((min(friends, MAX_FRIENDS), nearest, votes.argmax() == label))
    friends, distances, right = np.array(found).reshape(-1, 3).T
    return Neighbourhoods(friends.astype(np.int32), distances, right.astype(np.bool_))
