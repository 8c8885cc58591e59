from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.schemes import LabelSet, read_labels, write_labels
from spacy_mbl.tasks.chunking.settings import SCHEMES


def convert(labels, scheme, lengths=None):
    types, starts = Symbols(first=0), starts_of(lengths or [len(labels)])
    return write_labels(read_labels(labels, starts, types), starts, types, scheme)


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("IOB1", "I-A I-A B-A O I-A I-B I-B"),
        ("IOB2", "B-A I-A B-A O B-A B-B B-B"),
        ("IOE1", "I-A E-A I-A O I-A I-B I-B"),
        ("IOE2", "I-A E-A E-A O E-A E-B E-B"),
        ("IOBES", "B-A E-A S-A O S-A S-B S-B"),
    ],
)
def test_each_scheme_from_bilou(scheme, expected):
    bilou = "B-A L-A U-A O U-A U-B U-B"
    assert convert(bilou.split(), scheme, [6, 1]) == expected.split()


@given(
    st.lists(st.sampled_from(["O", "B-A", "I-A", "E-A", "S-A", "I-B-C", "B", "I"]), min_size=1),
    st.sampled_from(SCHEMES),
)
def test_no_scheme_loses_a_chunk(labels, scheme):
    assert convert(convert(labels, scheme), "IOB2") == convert(labels, "IOB2")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_transitions_allow_just_the_sequences_that_are_written(scheme):
    names = ["O", *(f"{p}-{t}" for p in "IBES" if p in scheme for t in "XY")]
    transitions = LabelSet(Symbols(first=0), names, scheme).transitions
    for numbers in product(range(len(names)), repeat=3):
        labels, path = [names[n] for n in numbers], np.array([-1, *numbers, -1])
        legal = not transitions[path[:-1], path[1:]].any()
        assert legal == (convert(labels, scheme) == labels), labels
