"""Tables of text, for the terminal and for the report."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """Cells of text under a header, ready to print."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    n_texts: int = 1  # the columns of text, before those of numbers


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:.2f}"
