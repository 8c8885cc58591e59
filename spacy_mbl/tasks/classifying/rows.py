"""Rows of symbols, from lists, arrays or data frames."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.arrays.kernels.coding import classify_rows, encode_rows
from spacy_mbl.arrays.symbols import UNSEEN, Symbols
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree
from spacy_mbl.learners.memory.value_metrics import number_of


def column_names(rows: Any) -> list[Hashable] | None:
    return list(rows.columns) if hasattr(rows, "columns") else None


def as_list(items: Any, name: str) -> list[Any]:
    """Return Python objects in place of an array's or a data frame's."""
    if hasattr(items, "to_numpy"):
        # Column by column, so that whole numbers are not widened to the type of their neighbours.
        items = items.astype(object).to_numpy() if hasattr(items, "astype") else items.to_numpy()
    if hasattr(items, "toarray"):
        raise ValueError(f"{name} is sparse, and that is not supported. Give {name}.toarray().")
    if hasattr(items, "__array__") and not hasattr(items, "tolist"):
        items = items.__array__()
    if hasattr(items, "tolist"):
        items = items.tolist()
    if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise ValueError(f"{name} must be a list, an array or a data frame, not {items!r:.60}.")
    return items if type(items) is list else list(items)


def check_rows(rows: list[Any], width: int | None) -> list[list[Any]]:
    """Make each row a list of `width` symbols, by default as many as the first row has."""
    checked = []
    for number, row in enumerate(rows):
        if isinstance(row, str | int | float):
            raise ValueError(
                f"Row {number} must be a list, not {row!r:.60}. Reshape your data into a list of "
                "rows, even for one row or one feature."
            )
        if type(row) is not list:
            row = as_list(row, f"Row {number}")
        if width is None:
            width = len(row)
        if len(row) != width:
            raise ValueError(
                f"Row {number} has {len(row)} values, but must have {width}: X has {len(row)} "
                f"features, but MemoryClassifier is expecting {width} features as input."
            )
        try:
            hash(tuple(row))
        except TypeError as error:
            raise ValueError(f"Row {number} has a value that is no symbol ({error}).") from None
        checked.append(row)
    if width == 0:
        raise ValueError(
            f"The rows have no values: 0 feature(s) (shape=({len(rows)}, 0)) while a minimum of 1 "
            "is required."
        )
    return checked


def label_columns(y: Any) -> list[list[Any]]:
    """Return the columns of a table with several labels per row, and else none. A tuple is one
    label."""
    if not (isinstance(y, list) or getattr(y, "ndim", 1) == 2) or hasattr(y, "toarray"):
        return []
    rows = as_list(y, "y")
    if not rows or not all(isinstance(row, list) and len(row) == len(rows[0]) > 1 for row in rows):
        return []
    return list(map(list, zip(*rows, strict=True)))


def check_numbers(
    rows: Sequence[list[Any]], metrics: Sequence[str], names: Sequence[Hashable] | None
) -> None:
    for column in (n for n, metric in enumerate(metrics[: len(rows[0])]) if metric == "numeric"):
        for number, row in enumerate(rows):
            if math.isnan(number_of(row[column])) and not is_missing(row[column]):
                raise ValueError(
                    f"The feature {names[column] if names else column!r} is numeric, but row "
                    f"{number} has {row[column]!r:.60}."
                )


def is_missing(value: Any) -> bool:
    """Return whether a value is None, or a NaN of any library: those do not equal themselves."""
    same = value == value
    return value is None or (same is not True and str(same) != "True")


class RowCoder:
    """Codes each column's symbols. All missing values are one symbol, None."""

    def __init__(self, width: int) -> None:
        self.columns: list[Symbols[Hashable]] = [Symbols() for _ in range(width)]

    def add(self, rows: Sequence[list[Any]]) -> None:
        for symbols, column in zip(self.columns, zip(*rows, strict=True), strict=True):
            symbols.add(None if is_missing(value) else value for value in dict.fromkeys(column))

    def classify(self, rows: list[Any], tree: PrunedTree, width: int) -> Ranking:
        """Classify rows with an IGTree. Look-ups cost more than the walk, so plain rows skip those
        that are not needed."""
        codes = [symbols.codes for symbols in self.columns]
        ranking = None
        if not any(None in column for column in codes):
            with suppress(TypeError):
                ranking = classify_rows(rows, codes, UNSEEN, tree, width)
        return Ranking(*(ranking or tree.predict(self.encode(rows), width)))

    def encode(self, rows: list[Any]) -> Ints:
        codes = [symbols.codes for symbols in self.columns]
        values = None
        with suppress(TypeError):  # check_rows names the cause
            values = encode_rows(rows, codes, UNSEEN)
        if values is None:
            return self.encode(check_rows(rows, len(codes)))
        for column, symbols in enumerate(self.columns):
            if None in symbols.codes:
                for number in (values[:, column] == UNSEEN).nonzero()[0]:
                    if is_missing(rows[number][column]):
                        values[number, column] = symbols.codes[None]
        return values
