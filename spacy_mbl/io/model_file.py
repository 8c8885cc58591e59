"""The model file: a header with the format version and a checksum, then the state in msgpack."""

import struct
import zlib
from collections.abc import Callable
from typing import TypeVar

from srsly import msgpack

from spacy_mbl.io.garbage import no_collection
from spacy_mbl.io.state import ModelError, State

FORMAT_VERSION = 3  # each adds to the one before, so all are read alike
MAGIC = b"spacymbl"
HEADER = struct.Struct("<8sII")  # magic, format version, checksum
# What building a model from impossible contents can raise.
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    LookupError,
    MemoryError,
    RecursionError,
    TypeError,
    ValueError,
)

Model = TypeVar("Model")


def _checksum(payload: bytes | memoryview, version: int) -> int:
    """Return the CRC-32. From format 3 it covers the version, which damage could leave valid."""
    return zlib.crc32(payload, version if version >= 3 else 0)


def pack_state(state: State) -> bytes:
    return bytes(msgpack.packb(state, use_bin_type=True))


def dump(state: State) -> bytes:
    payload = pack_state(state)
    return HEADER.pack(MAGIC, FORMAT_VERSION, _checksum(payload, FORMAT_VERSION)) + payload


def load(data: bytes, build: Callable[[State], Model], *, source: str) -> Model:
    """Check what `dump` wrote and hand it to `build`. Errors name `source`."""
    if len(data) < HEADER.size or not data.startswith(MAGIC):
        raise ModelError(f"{source}: not a spacy-mbl model")
    _, version, checksum = HEADER.unpack_from(data)
    if not 1 <= version <= FORMAT_VERSION:
        raise ModelError(
            f"{source}: the model has format {version}, and this spacy-mbl reads up to format "
            f"{FORMAT_VERSION}. Upgrade spacy-mbl."
        )
    payload = memoryview(data)[HEADER.size :]
    if _checksum(payload, version) != checksum:
        raise ModelError(f"{source}: the model is truncated or damaged (wrong checksum)")
    return unpack_state(payload, build, source=source)


def unpack_state(
    payload: bytes | memoryview, build: Callable[[State], Model], *, source: str
) -> Model:
    """Hand what `pack_state` wrote to `build`."""
    try:
        with no_collection():
            # The hook turns off srsly's object decoders, which a model has no need of.
            return build(msgpack.unpackb(payload, raw=False, object_pairs_hook=dict))
    except _DAMAGE as error:
        raise ModelError(f"{source}: the model cannot be loaded: {error}") from error
