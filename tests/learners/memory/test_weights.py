import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.weights import MEASURES
from tests import oracles
from tests.helpers import ints

pairs = st.lists(st.tuples(st.sampled_from([0, 1, 2, 5000]), st.integers(0, 3)), min_size=1)


@given(pairs)
def test_measures_follow_their_definitions(cases):
    values, labels = map(list, zip(*cases, strict=True))
    gain, chi = oracles.info_gain(values, labels), oracles.chi_square(values, labels)
    split, freedom = oracles.entropy(values), min(len(set(values)), len(set(labels))) - 1
    table = CaseBase.of(ints(values)[:, None], ints(labels)).contingency(0)
    assert {name: measure(table) for name, measure in MEASURES.items()} == pytest.approx(
        {
            "info_gain": gain,
            "gain_ratio": gain / split if split else 0,
            "chi_square": chi,
            "shared_variance": chi / (len(cases) * freedom) if freedom else 0,
            "none": 1,
        },
        abs=1e-9,
    )
