"""Reading a file's bytes as lines of text: compression, encodings, and errors that name a line."""

import codecs
import gzip
import io
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import accumulate, islice
from pathlib import Path
from typing import IO

from spacy_mbl.io import workbooks
from spacy_mbl.io.limits import MAX_GROWTH, MAX_LINE, MAX_SENTENCE, MAX_TOKEN, MAX_UNPACKED

BLOCK = 2**20
BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_LINES = 200
_UNDECODED = re.compile("[\udc00-\udcff]")
_DECODED = re.compile("[^\x00-\x7f\udc00-\udcff]")


def _mark_bad_bytes(error: UnicodeError) -> tuple[str, int]:
    """Mark any bad byte of any encoding as "surrogateescape" does, so that its line can be
    named."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error("spacy_mbl.mark", _mark_bad_bytes)


class CorpusError(ValueError):
    """A file cannot be read. The message names the file, the line and the cause."""


class CorpusWarning(UserWarning):
    """Something about a file was guessed, or a line of it was passed over."""


class Ambiguity(CorpusWarning, CorpusError):
    """A file has two plausible readings. It is a warning, but `train` stops at it."""


class Source:
    """A text file, plain or gzipped, or a workbook, that can be read many times. Its encoding is
    detected unless one is given. `name` is what messages call it."""

    def __init__(self, path: Path, encoding: str | None = None, *, name: str = "") -> None:
        self.path = path
        self.name = name or str(path)
        self._measured = False
        self._said: set[str] = set()
        self._lines_by_topic: dict[str, set[int]] = {}
        if encoding is not None:
            try:
                "".encode(encoding)
                self.encoding = codecs.lookup(encoding).name
            except LookupError:
                raise self.error(None, f"there is no encoding {encoding!r}") from None

    def error(self, line: int | None, cause: str) -> CorpusError:
        return CorpusError(self._locate(line, cause))

    def warn(self, line: int | None, cause: str, kind: type[Warning] = CorpusWarning) -> None:
        """Warn of a thing once, however often the file is read."""
        if (message := self._locate(line, cause)) not in self._said:
            self._said.add(message)
            warnings.warn(message, kind, stacklevel=2)

    def warn_once(self, line: int, cause: str) -> None:
        """Say something about a line, and not again for later ones."""
        if cause not in self._said:
            self._said.add(cause)
            self.warn(line, f"{cause}, here and below")

    def warn_of_some(self, topic: str, most: int, line: int, cause: str) -> None:
        """Warn of the first few lines that have some kind of fault, and say that there are more."""
        lines = self._lines_by_topic.setdefault(topic, set())
        if line in lines or len(lines) < most:
            lines.add(line)
            self.warn(line, cause)
        else:
            self.warn_once(line, f"further {topic} have faults")

    def pass_title(self, line: int, text: str) -> None:
        self.warn(line, f"passing over {text.strip()!r}, which looks like a title")

    def _locate(self, line: int | None, cause: str) -> str:
        return f"{self.name}{'' if line is None else f', line {line}'}: {cause}"

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self.path.open("rb") as file:
            if file.peek(4).startswith(workbooks.ZIP):
                yield io.BytesIO(self._sheet)
                return
            if not file.peek(2).startswith(b"\x1f\x8b"):
                yield file
                return
            try:
                with gzip.open(file) as unpacked:
                    if not self._measured:
                        self.check_unpacked(iter(partial(unpacked.read, BLOCK), b""))
                        self._measured = not unpacked.seek(0)
                    yield io.BufferedReader(unpacked)
            except (EOFError, gzip.BadGzipFile, zlib.error) as error:
                raise self.error(None, f"the gzip data is damaged ({error})") from None

    @cached_property
    def _sheet(self) -> bytes:
        try:
            self.check_unpacked_size(workbooks.unpacked_size(self.path))
            text, notes = workbooks.read_sheet(self.path)
        except CorpusError:
            raise
        except Exception as error:  # the readers of zip and XML have many kinds
            cause = f"this is a zip archive, but no whole .xlsx workbook ({error})"
            raise self.error(None, f"{cause}. Unpack it, or save it as .xlsx or CSV.") from None
        for row, note in notes:
            self.warn(row, note)
        self.encoding = "utf-8"
        return text.encode("utf-8", "replace")

    def check_unpacked(self, blocks: Iterable[bytes]) -> None:
        for size in accumulate(map(len, blocks)):
            self.check_unpacked_size(size)

    def check_unpacked_size(self, size: int) -> None:
        if size > (most := max(MAX_UNPACKED, MAX_GROWTH * self.path.stat().st_size)):
            raise self.error(None, f"it unpacks to over {most:,} bytes, the limit for its size")

    def check_length(self, line: int, n_words: int) -> None:
        if n_words > MAX_SENTENCE:
            raise self.error(
                line, f"the sentence has over {MAX_SENTENCE:,} words. Are its ends marked?"
            )

    def check_words(self, words: Sequence[str], lines: Sequence[int]) -> None:
        if max(map(len, words), default=0) > MAX_TOKEN:
            line = lines[[len(word) > MAX_TOKEN for word in words].index(True)]
            raise self.error(line, f"a word has over {MAX_TOKEN:,} characters")

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def lines(self, *, as_written: bool = False) -> Iterator[tuple[int, str]]:
        """Yield numbered lines without their ends. Unless `as_written`, accents are composed."""
        self.head(0)  # a workbook sets the encoding
        for number, line in self._decode(self.encoding):
            if not line.isascii():
                if bad := _UNDECODED.search(line):
                    raise self.error(
                        number,
                        f"the byte 0x{ord(bad[0]) & 0xFF:02X} is not valid {self.encoding}. "
                        "Repair the line, or set the file's encoding.",
                    )
                # A byte-order mark starts a file, or each part of several that were joined.
                line = line.removeprefix("\ufeff")
                line = line if as_written else unicodedata.normalize("NFC", line)
            if "\0" in line:
                raise self.error(number, "it has a NUL character, so this is not a text file")
            yield number, line.rstrip("\n")

    def sample(self) -> list[tuple[int, str]]:
        """Return the first lines that are not blank."""
        found, size = [], 0
        for item in islice((item for item in self.lines() if item[1].strip()), SAMPLE_LINES):
            found.append(item)
            if (size := size + len(item[1])) > BLOCK:
                break
        return found

    def _decode(self, encoding: str) -> Iterator[tuple[int, str]]:
        with self.open() as file, io.TextIOWrapper(file, encoding, "spacy_mbl.mark") as text:
            for number, line in enumerate(iter(partial(text.readline, MAX_LINE + 2), ""), 1):
                if len(line) > MAX_LINE + 1:
                    raise self.error(number, f"the line has over {MAX_LINE:,} characters")
                yield number, line

    @cached_property
    def encoding(self) -> str:
        head = self.head(4096)
        for mark, encoding in BOMS:
            if head.startswith(mark):
                return encoding
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > 4 * min(even, odd) + len(head) // 50:
            return self._announce(None, "utf-16-le" if odd > even else "utf-16-be")
        valid, invalid = 0, []
        for number, line in self._decode("utf-8"):
            if line.isascii():
                continue
            if _UNDECODED.search(line):
                invalid.append((number, line))
                if len(invalid) == SAMPLE_LINES:
                    break
            elif _DECODED.search(line):
                valid += 1
        # Other encodings seldom pass for UTF-8, so a mixture is UTF-8 with damaged lines.
        if valid >= len(invalid) or b"\0" in head:
            return "utf-8"
        sample = "".join(line for _, line in invalid).encode("utf-8", "surrogateescape")
        return self._announce(invalid[0][0], _guess_code_page(sample))

    def _announce(self, line: int | None, encoding: str) -> str:
        self.warn(
            line, f"this is not UTF-8. Reading it as {encoding}; set encoding if that is wrong."
        )
        return encoding


class TextSource(Source):
    """Text that is in memory, to be read as a file would be. It keeps its `warnings` to itself."""

    def __init__(self, text: str, name: str) -> None:
        super().__init__(Path(), "utf-8", name=name)
        self.data = text.encode("utf-8", "surrogatepass")
        self.warnings: dict[str, None] = {}

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        yield io.BytesIO(self.data)

    def warn(self, line: int | None, cause: str, kind: type[Warning] = CorpusWarning) -> None:
        self.warnings[self._locate(line, cause)] = None

    def pass_title(self, line: int, text: str) -> None:
        raise self.error(line, f"{text.strip()[:50]!r} is no row of the format")


def _guess_code_page(sample: bytes) -> str:
    """Return Windows-1252, which includes Latin-1's letters, unless the text is plainly something
    else.

    Detectors cannot tell the Latin code pages apart on lists of words, but they do tell scripts.
    """
    from charset_normalizer import from_bytes

    text = sample.decode("cp1252", "replace")
    foreign_runs = sum(map(len, re.findall("[^\x00-\x7f]{3,}", text)))
    if "\ufffd" not in text and 2 * foreign_runs < sum(byte > 127 for byte in sample):
        return "cp1252"
    best = from_bytes(sample).best()
    return "latin-1" if best is None else codecs.lookup(best.encoding).name
