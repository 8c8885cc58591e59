"""Storing some bytes as their difference from others that are much like them."""

import sys

from spacy_mbl.io.state import ModelError, require

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

SLACK = 2**20  # bytes by which the result may be longer than twice what it is made from


def between(known: bytes, wanted: bytes) -> bytes:
    """Return what makes the wanted bytes from the known ones."""
    setting = zstd.CompressionParameter
    options: dict[int, int] = {
        setting.window_log: _window(known),
        setting.enable_long_distance_matching: 1,
        setting.checksum_flag: 1,
    }
    return zstd.compress(wanted, options=options, zstd_dict=_as_prefix(known))


def applied(known: bytes, delta: bytes) -> bytes:
    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _window(known)}
    reader = zstd.ZstdDecompressor(_as_prefix(known), options)
    try:
        wanted = reader.decompress(delta, 2 * len(known) + SLACK)
    except zstd.ZstdError as error:
        raise ModelError(f"its state before its lessons is damaged ({error})") from None
    require(reader.eof, "its state before its lessons is damaged")
    return wanted


def _window(known: bytes) -> int:
    """Return the bits of a window that reaches from any byte back to its like."""
    return min((2 * len(known) + SLACK).bit_length(), 31)


def _as_prefix(known: bytes) -> tuple[zstd.ZstdDict, int]:
    return zstd.ZstdDict(known, is_raw=True).as_prefix
