import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints, Keys
from spacy_mbl.tasks.g2p.writing import Said
from spacy_mbl.text.token_table import Tokens

def find_runs(flags: NDArray[np.uint16], tokens: Tokens, /) -> tuple[Ints, Ints, Keys, int]:
    """Return the first token, the length and a key of each run that must be read as a whole, and
    the union of all flags. `flags` has an entry for each row of the table."""

def said_in_runs(firsts: Ints, rows: Ints, changes: NDArray[np.object_], /) -> dict[int, Said]:
    """Return, by token, what some say in their runs. A run's row of `changes` lists those, each
    after its place in the run."""
