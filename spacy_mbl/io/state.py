"""An object's state as plain data: maps, lists, strings, numbers and packed arrays.

Restoring trusts nothing. Whatever a kernel will index with is checked here first.
"""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

DTYPES = ("|u1", "|i1", "<u2", "<i2", "<i4", "<f4", "<f8")
MAX_WEIGHT = 1e6
ESCAPE = 255  # stands for the next of an array's large numbers

State: TypeAlias = dict[str, Any]
# Unsigned cells of one, two or four bytes, and any large numbers that ESCAPEs in bytes stand for.
SmallNumbers: TypeAlias = tuple[NDArray[Any], NDArray[np.int32] | None]


class ModelError(ValueError):
    """A stored model cannot be used."""


class Stored:
    """An object that a model file holds. It is made empty from its settings, then filled in place.

    Most only list their `parts`, and saving and restoring follow from that.
    """

    IS_OPTIONAL: ClassVar[bool] = False  # whether it stays empty where an older format lacks it

    def parts(self) -> Mapping[str, Any]:
        """Return the parts by their names in the file, in the order in which they must be restored.

        A part is a `Stored`, an array of fitted weights, or a list or dict of parts.
        """
        return {}

    def to_state(self) -> Any:
        return _state_of(self.parts())

    def restore(self, state: Any) -> None:
        _restore(self.parts(), state)


def _state_of(part: Any) -> Any:
    if isinstance(part, Mapping):
        return {name: _state_of(inner) for name, inner in part.items()}
    if isinstance(part, list):
        return list(map(_state_of, part))
    return pack(part) if isinstance(part, np.ndarray) else part.to_state()


def _restore(part: Any, state: Any) -> None:
    if isinstance(part, Mapping):
        for name, inner in part.items():
            if name in state or not getattr(inner, "IS_OPTIONAL", False):
                _restore(inner, state[name])
    elif isinstance(part, list):
        for inner, its_state in zip(part, state, strict=True):
            _restore(inner, its_state)
    elif isinstance(part, np.ndarray):
        weights = unpack(state, part.shape)
        require((abs(weights.astype(np.float64)) < MAX_WEIGHT).all(), "a weight is out of range")
        part[...] = weights
    else:
        part.restore(state)


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ModelError(problem)


def pack(array: NDArray[Any]) -> State:
    """Store an array in the narrowest type that keeps its values."""
    low, high = array.min(initial=0), array.max(initial=0)
    fitting = (t for t in DTYPES if "f" in t or np.iinfo(t).min <= low <= high <= np.iinfo(t).max)
    with np.errstate(invalid="ignore", over="ignore"):
        narrow = next(a for a in map(array.astype, fitting) if np.array_equal(a, array))
    return {"dtype": narrow.dtype.str, "shape": list(array.shape), "data": narrow.tobytes()}


def pack_small(array: NDArray[Any]) -> State:
    """Store whole numbers that are not negative. If few are large, the rest take one byte."""
    plain, is_large = pack(array), array >= ESCAPE
    if len(plain["data"]) == array.size or 3 * np.count_nonzero(is_large) > array.size:
        return plain
    return pack(array.clip(max=ESCAPE)) | {"large": pack(array[is_large])}


def pack_rows(array: NDArray[Any]) -> State:
    """Store an array whose rows may end in padding, which is the array's least value."""
    if array.ndim != 2 or not array.size:
        return pack(array)
    filled = np.logical_or.accumulate(array[:, ::-1] != array.min(), axis=1)[:, ::-1]
    if 2 * np.count_nonzero(filled) > array.size:
        return pack(array)
    lengths = {"lengths": pack(filled.sum(axis=1)), "width": array.shape[1]}
    return {**lengths, "padding": pack(array.min(keepdims=True)), "cells": pack(array[filled])}


def pack_columns(table: NDArray[Any]) -> State:
    """Store a table of codes, with each column in the narrowest type that keeps its values."""
    return {"columns": list(map(pack, table.T))}


def unpack_columns(packed: State, n_rows: int, n_columns: int) -> NDArray[np.int32]:
    """Read a table of codes. Format 1 has it as one array."""
    if "columns" not in packed:
        return unpack_ints(packed, [n_rows, n_columns])
    require(len(packed["columns"]) == n_columns, "an array has the wrong shape")
    return np.stack([unpack_ints(column, [n_rows]) for column in packed["columns"]], axis=1)


def unpack(packed: State, shape: Sequence[int | None]) -> NDArray[Any]:
    """Read an array of finite numbers. `None` in the shape allows any length."""
    if "cells" in packed:
        require(packed["width"] == shape[1], "an array has the wrong shape")
        lengths = unpack(packed["lengths"], shape[:1])
        filled = np.arange(packed["width"], dtype=np.int32) < lengths[:, None]
        cells = unpack(packed["cells"], [int(filled.sum())])
        padding = unpack(packed["padding"], [1, 1])
        rows = np.full(filled.shape, padding[0, 0], np.result_type(cells, padding))
        rows[filled] = cells
        return rows
    require(packed["dtype"] in DTYPES, "an array has an unknown type")
    array = np.frombuffer(packed["data"], packed["dtype"]).reshape(packed["shape"])
    if "large" in packed:
        places = np.flatnonzero(array == ESCAPE)
        large = unpack(packed["large"], places.shape)
        array = array.astype(np.result_type(array, large))
        array.flat[places] = large
    fits = array.ndim == len(shape) and all(
        wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    )
    require(fits, "an array has the wrong shape")
    require(array.dtype.kind != "f" or np.isfinite(array).all(), "a number is not finite")
    return array


def unpack_ints(
    packed: State, shape: Sequence[int | None], below: int = 2**31, least: int = 0
) -> NDArray[np.int32]:
    """Read integers that a kernel may index with."""
    array = unpack(packed, shape)
    _check_indices(array, below, least)
    return array.astype(np.int32)


def _check_indices(array: NDArray[Any], below: int, least: int) -> None:
    inside = not array.size or (least <= array.min() and array.max() < below)
    require(inside and array.dtype.kind != "f", "an index is out of range")


def sum_of_small(packed: State, length: int, below: int = 2**31, least: int = 0) -> int:
    """Check what `pack_small` wrote as `unpack_ints` would, but far more quickly, and add it up."""
    array = unpack({key: packed[key] for key in ("dtype", "shape", "data")}, [length])
    parts, n_large = [array], 0
    if "large" in packed:
        n_large = int(np.count_nonzero(array == ESCAPE))
        require("large" not in packed["large"], "an array has the wrong shape")
        parts.append(unpack(packed["large"], [n_large]))
    for part in parts:
        _check_indices(part, below, least)
    return sum(int(part.sum(dtype=np.int64)) for part in parts) - ESCAPE * n_large


def view_small(packed: State) -> SmallNumbers:
    """Read what `sum_of_small` has passed, with no copy if it is as `pack_small` writes it."""
    if packed["dtype"] == "|u1":
        large = unpack(packed["large"], [None]).astype(np.int32) if "large" in packed else None
        return np.frombuffer(packed["data"], np.uint8), large
    cells = unpack(packed, [None])
    return cells.astype(np.uint16 if cells.itemsize == 2 else np.int32, copy=False), None


def unpack_strings(strings: Any) -> list[str]:
    """Read a list of distinct strings."""
    require(set(map(type, strings)) <= {str}, "a symbol is not a string")
    require(len(set(strings)) == len(strings), "a symbol is listed twice")
    return list(strings)
