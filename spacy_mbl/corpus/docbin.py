"""spaCy's own .spacy files."""

import zlib
from collections.abc import Iterator

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_mbl.core.source import Source


def recognizes(source: Source) -> bool:
    """A DocBin is a msgpack map under zlib. Text can start like zlib, but does not unpack."""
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
        yield from filter(len, DocBin().from_bytes(data).get_docs(vocab))
    except (AssertionError, LookupError, TypeError, ValueError) as error:
        raise source.error(None, f"this is not a whole .spacy file ({error})") from None
