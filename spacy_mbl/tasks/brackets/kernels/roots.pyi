from spacy_mbl.arrays.flat import Indices, Ints

def add_roots(
    firsts: Indices, lasts: Indices, labels: Ints, starts: Ints, root: int, /
) -> tuple[Indices, Indices, Ints]:
    """Return the arrays of some `Constituents`, with one labelled `root` for each sentence that
    has none over all of its words."""
