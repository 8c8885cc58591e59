"""spaCy's own .spacy files."""

import zlib
from collections.abc import Iterator

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_mbl.io.source import BLOCK, CorpusError, Source


def recognizes(source: Source) -> bool:
    """Return whether a file is a DocBin. A DocBin is a msgpack map under zlib. Text can start like
    zlib, but does not unpack."""
    if source.path.suffix == ".spacy":
        return True
    try:
        start = zlib.decompressobj().decompress(source.head(4096), 16)
    except zlib.error:
        return False
    return start[1:].startswith(b"\xa7version")


def read(source: Source, vocab: Vocab) -> Iterator[Doc]:
    with source.open() as file:
        data = file.read()
    try:
        source.check_unpacked(_blocks(data))
        yield from filter(len, DocBin().from_bytes(data).get_docs(vocab))
    except CorpusError:
        raise
    except (AssertionError, LookupError, TypeError, ValueError, zlib.error) as error:
        raise source.error(None, f"this is not a whole .spacy file ({error})") from None


def _blocks(data: bytes) -> Iterator[bytes]:
    unpacker = zlib.decompressobj()
    for start in range(0, len(data), BLOCK):
        pending = data[start : start + BLOCK]
        while pending:
            yield unpacker.decompress(pending, BLOCK)
            pending = unpacker.unconsumed_tail
