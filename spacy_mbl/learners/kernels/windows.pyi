from spacy_mbl.learners.arrays import Indices, Ints

def cut(
    table: Ints, rows: Ints, starts: Ints, features: Ints, decided: Ints, positions: Indices
) -> Ints:
    """One case for each of the ascending `positions`; see `learners.sequences.Sequences`."""
