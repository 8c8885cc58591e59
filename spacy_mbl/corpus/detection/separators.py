"""Finding what separates the cells of a file's lines, and cutting a line into cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

# From a line and a separator to the line's cells, or to None if it cannot be read so.
Splitter: TypeAlias = Callable[[str, str], Sequence[str] | None]

_FORMULA_GUARD = re.compile(r"'(?='*[-=+@])")


class Fit(NamedTuple):
    """How well a separator explains some lines."""

    separator: str
    width: int  # the commonest number of cells, apart from one
    n_fitting: int  # lines with that many cells
    n_parted: int  # lines with more than one cell


def csv_cells(line: str, separator: str, *, strict: bool = True) -> list[str] | None:
    """Return a line's cells as a spreadsheet saves them, or None if a quote is not closed."""
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=strict, skipinitialspace=True))
    except csv.Error:
        return None
    return [cell.strip(" ") for cell in cells]


def fit_of(lines: Iterable[str], separator: str, split: Splitter = csv_cells) -> Fit:
    widths = Counter(len(split(line, separator) or ()) for line in lines)
    parted = {width: n for width, n in widths.items() if width > 1}
    n_fitting, width = max(((n, width) for width, n in parted.items()), default=(0, 2))
    return Fit(separator, width, n_fitting, sum(parted.values()))


def best_fit(lines: Sequence[str], separators: Iterable[str], split: Splitter = csv_cells) -> Fit:
    """Return the fit of the separator that gives the most lines the same number of cells. Of two
    that do equally well, the earlier one wins."""
    fits = (fit_of(lines, separator, split) for separator in separators)
    return max(fits, key=lambda fit: fit.n_fitting)


def unquoted(cell: str) -> str:
    """Return a cell without the quotes that a spreadsheet may put around it between tabs."""
    is_quoted = len(cell) > 2 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def unguarded(cell: str) -> str:
    """Return a cell without the apostrophe that kept a spreadsheet from taking it for a formula."""
    return cell[1:] if _FORMULA_GUARD.match(cell) else cell
