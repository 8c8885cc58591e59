from spacy_mbl.arrays.flat import Bools, Indices, Ints
from spacy_mbl.decoding.schemes import Chunks

def read_chunks(labels: Ints, starts: Ints, meanings: Ints, /) -> tuple[Ints, Bools]:
    """Return the fields of `Chunks` for the labels of sentences with these starts.

    `meanings` has a row per label: its type or -1, whether it opens a chunk, and whether it closes.
    """

def spans_of(chunks: Chunks) -> tuple[Indices, Indices, Ints]:
    """Return each chunk's first word, last word and type."""
