from spacy_mbl.arrays.symbols import PAD
from spacy_mbl.learners.sequences import LABEL, Sequences
from tests.helpers import ints


def test_windows_stop_at_the_edges_of_a_sequence():
    sequences = Sequences(ints([[10], [20]]), ints([0, 1, 1]), ints([0, 2, 3]))
    cases = sequences.cases(ints([[0, -1], [0, 1], [LABEL, -1]]), ints([[5, 0, 0]] * 3))
    assert cases.tolist() == [[PAD, 20, PAD], [10, PAD, 5], [PAD, PAD, PAD]]
