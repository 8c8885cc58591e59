from collections.abc import Sequence

from spacy_mbl.arrays.flat import Bools, Floats, Ints

def unaccented(letter: str) -> str:
    """Return a letter without an acute or a grave accent."""

class Lattice:
    """Known words with their tags, and what each costs in each of four roles in a token.

    A word whose costs are infinite counts as unknown. The last row of `costs` is for unknown words,
    which also pay for their `pairs` of letters, as code points. In a pair, 0 is the edge of a word
    and -1 is any letter; the last of the `pair_costs` is for an unknown letter. `letters` has each
    one's code in the column `letter`, and `has_followed` says which words have followed another.
    """

    def __init__(
        self,
        words: Sequence[str],
        tags: Ints,
        costs: Floats,
        has_followed: Bools,
        letters: dict[str, int],
        pairs: Sequence[tuple[int, int]],
        pair_costs: Floats,
    ) -> None: ...
    def describe(self, tokens: list[str]) -> tuple[Ints, Ints]:
        """Return a row for each letter of the tokens in lower case, and where the tokens start."""

def spelled_out(tokens: list[str], best: Ints, labels: list[str]) -> list[str]:
    """Return what its letters' labels make of each token, or "" if they change nothing."""
