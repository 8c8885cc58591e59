"""The model file: a header with the format version and a checksum, then msgpack."""

import gc
import struct
import zlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from srsly import msgpack

from spacy_mbl.core.arrays import Floats, Ints, Ranking
from spacy_mbl.core.kernels.tree import CountTree

FORMAT_VERSION = 1
MAGIC = b"spacymbl"
HEADER = struct.Struct("<8sII")  # magic, format version, CRC-32 of the rest
DTYPES = ("|u1", "|i1", "<u2", "<i2", "<i4", "<f4", "<f8")
_SIGNS_OF_DAMAGE = (
    *(
        ArithmeticError,
        AttributeError,
        LookupError,
        MemoryError,
        RecursionError,
        TypeError,
        ValueError,
    ),
)

State: TypeAlias = dict[str, Any]
Model = TypeVar("Model")


class ModelError(ValueError):
    """A stored model cannot be used."""


def dump(state: State) -> bytes:
    payload: bytes = msgpack.packb(state, use_bin_type=True)
    return HEADER.pack(MAGIC, FORMAT_VERSION, zlib.crc32(payload)) + payload


def load(data: bytes, build: Callable[[State], Model], *, source: str) -> Model:
    """Check what `dump` wrote and hand it to `build`. Errors name `source`."""
    if len(data) < HEADER.size or not data.startswith(MAGIC):
        raise ModelError(f"{source}: not a spacy-mbl model")
    _, version, checksum = HEADER.unpack_from(data)
    if version != FORMAT_VERSION:
        raise ModelError(
            f"{source}: the model has format {version}, and this spacy-mbl reads format "
            f"{FORMAT_VERSION}. Upgrade spacy-mbl."
        )
    payload = memoryview(data)[HEADER.size :]
    if zlib.crc32(payload) != checksum:
        raise ModelError(f"{source}: the model is truncated or damaged (wrong checksum)")
    # A model is many small objects and no garbage, and each collection would scan all of spaCy's.
    collecting = gc.isenabled()
    gc.disable()
    try:
        # The hook turns off srsly's object decoders, which a model has no need of.
        return build(msgpack.unpackb(payload, raw=False, object_pairs_hook=dict))
    except _SIGNS_OF_DAMAGE as error:
        raise ModelError(f"{source}: the model cannot be loaded: {error}") from error
    finally:
        if collecting:
            gc.enable()


def require(condition: object, problem: str) -> None:
    if not condition:
        raise ModelError(problem)


def pack(array: NDArray[Any]) -> State:
    """Store an array in the narrowest type that keeps its values."""
    with np.errstate(invalid="ignore", over="ignore"):
        narrow = next(a for a in map(array.astype, DTYPES) if np.array_equal(a, array))
    return {"dtype": narrow.dtype.str, "shape": list(array.shape), "data": narrow.tobytes()}


def unpack(packed: State, shape: Sequence[int | None]) -> NDArray[Any]:
    """Read an array of finite numbers. `None` in the shape allows any length."""
    require(packed["dtype"] in DTYPES, "an array has an unknown type")
    array = np.frombuffer(packed["data"], packed["dtype"]).reshape(packed["shape"])
    fits = array.ndim == len(shape) and all(
        wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    )
    require(fits, "an array has the wrong shape")
    require(array.dtype.kind != "f" or np.isfinite(array).all(), "a number is not finite")
    return array


def unpack_ints(packed: State, shape: Sequence[int | None], below: int, least: int = 0) -> Ints:
    """Read integers that a kernel may index with."""
    array = unpack(packed, shape)
    inside = not array.size or (least <= array.min() and array.max() < below)
    require(inside and array.dtype.kind != "f", "an index is out of range")
    return array.astype(np.int32)


def unpack_counts(packed: State, length: int) -> Floats:
    counts = unpack(packed, [length]).astype(np.float32)
    require(((counts > 0) & (counts < 1e30)).all(), "a count is out of range")
    return counts


def unpack_ranking(labels: State, probs: State, shape: Sequence[int], n_classes: int) -> Ranking:
    ranking = Ranking(
        unpack_ints(labels, shape, n_classes, least=-1), unpack(probs, shape).astype(np.float32)
    )
    listed = (ranking.probs > 0) & (ranking.probs < 2)
    require(listed[:, 0].all() and (listed == (ranking.labels >= 0)).all(), "a ranking is broken")
    return ranking


def unpack_strings(strings: Any) -> list[str]:
    """Read a list of distinct strings."""
    require(set(map(type, strings)) <= {str}, "a symbol is not a string")
    require(len(set(strings)) == len(strings), "a symbol is listed twice")
    return list(strings)


def pack_tree(tree: CountTree) -> State:
    names = ("parents", "values", "sizes", "labels", "counts")
    return dict(zip(names, map(pack, tree.export()), strict=True))


def unpack_tree(packed: State, tree: CountTree, n_classes: int) -> CountTree:
    """Fill an empty tree."""
    parents = unpack_ints(packed["parents"], [None], 2**31)
    n_nodes = len(parents)
    require(n_nodes and (parents < np.arange(n_nodes).clip(1)).all(), "a tree has a cycle")
    ancestors = parents
    for _ in range(tree.depth - 1):
        ancestors = parents.take(ancestors)
    require(not ancestors.any(), "a tree is deeper than its features")
    values = unpack_ints(packed["values"], [n_nodes], 2**31)
    sizes = unpack_ints(packed["sizes"], [n_nodes], n_classes + 1, least=1)
    labels = unpack_ints(packed["labels"], [int(sizes.sum())], n_classes)
    tree.restore(parents, values, sizes, labels, unpack_counts(packed["counts"], len(labels)))
    return tree
