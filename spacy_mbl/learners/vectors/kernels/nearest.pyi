from spacy_mbl.arrays.flat import Floats, Ints

def keep_nearest(similarities: Floats, first: int, best: Floats, cases: Ints) -> None:
    """Merge a block of (queries, cases) similarities, from case `first` on, into each query's
    `best` ones and their `cases`. Those are sorted, and the earlier case wins a tie."""
