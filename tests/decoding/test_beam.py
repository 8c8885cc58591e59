from itertools import product

import numpy as np
import pytest

from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.kernels.beam import Beam
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.fitting import fit_learner
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.sequences import LABEL, Sequences
from tests.helpers import ints


@pytest.mark.parametrize("by_stack", [False, True])
@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("algorithm", ["igtree", "ib1"])
def test_decoding_is_greedy_with_beam_1_and_exact_with_a_full_beam(backward, algorithm, by_stack):
    rng = np.random.default_rng(0)
    step = -1 if backward else 1
    features = ints([[0, 0], [LABEL, -step], [LABEL, -2 * step]])
    stored = CaseBase.of(ints(rng.integers(0, 5, (900, 3))), ints(rng.integers(0, 3, 900)))
    learner = fit_learner(LearnerOptions(algorithm), stored)

    def cases(sequence, labels):
        return sequence.cases(features, np.tile(ints(labels)[:, None] + FIRST, 3))

    def likelihood(sequence, labels):
        ranking = learner.predict(cases(sequence, labels), 3)
        return (ranking.probs * (ranking.labels == ints(labels)[:, None])).sum(axis=1).prod()

    def decode(sequence, beam):
        items = (sequence.table, sequence.rows, sequence.starts, ints([0] * 4))
        return Beam(*items, [learner.classifier], [features], backward).decode(beam, 3, by_stack)[0]

    improved = 0
    for _ in range(10):
        sequence = Sequences.of(ints(rng.integers(2, 5, (4, 1))))
        # A stack keeps only one hypothesis for each two last labels.
        greedy, best = decode(sequence, 1), decode(sequence, 9 if by_stack else 27)
        assert (learner.predict(cases(sequence, greedy)).labels[:, 0] == greedy).all()
        exact = max(likelihood(sequence, labels) for labels in product(range(3), repeat=4))
        assert likelihood(sequence, best) == pytest.approx(exact, rel=1e-4)
        improved += likelihood(sequence, best) > likelihood(sequence, greedy)
    assert improved
