from collections.abc import Container, Sequence

from spacy_mbl.text.kernels.atoms import Pieces

def find_conventional(
    atoms: Pieces,
    abbreviations: Container[str],
    in_force: frozenset[str],
    lowered: Container[str] = (),
    caseless: Sequence[tuple[int, int]] = (),
) -> list[tuple[str, int, int]]:
    """Return the kind, the start and the end of each stretch of a kind that is `in_force`.

    The `lowered` abbreviations count only in the `caseless` stretches.
    """
