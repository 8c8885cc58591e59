"""Shards as byte ranges of files that the workers can reach, so that no text passes the client.

The workers go over the ranges twice. First they count the Docs in each, because Docs are numbered
through the whole input, and only then annotate.
"""

import hashlib
import io
import socket
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from spacy_mbl.annotating.inputs import Record, detect, is_raw, read_raw
from spacy_mbl.annotating.runners import Runner, ahead_of_use
from spacy_mbl.annotating.shards import Shard
from spacy_mbl.annotating.worker import Job, annotate_records
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.limits import MAX_LINE
from spacy_mbl.io.source import BLOCK, Source
from spacy_mbl.io.workbooks import ZIP

BYTES_PER_WORD = 6
LONGEST = 4 * MAX_LINE  # bytes of a line or a paragraph


class Range(NamedTuple):
    """Whole lines or paragraphs of a file of text or JSON lines."""

    path: Path
    size: int  # of the file
    start: int
    end: int
    encoding: str
    format: str
    paragraphs: bool
    learned: bool

    def read(self) -> tuple[list[Record], str]:
        """Return the range's Docs, and a hash of them."""
        if not self.path.is_file() or self.path.stat().st_size != self.size:
            raise _unshared(f"lacks {self.path}, or has another")
        part = _Part(self)
        found = read_raw(part, self.format, paragraphs=self.paragraphs, learned=self.learned)
        return list(found), hashlib.sha256(repr(self[4:]).encode() + part.data).hexdigest()


class _Part(Source):
    """A range as a source, whose messages have the whole file's line numbers."""

    def __init__(self, its: Range) -> None:
        super().__init__(its.path, its.encoding)
        self.start = its.start
        with its.path.open("rb") as file:
            file.seek(its.start)
            self.data = file.read(its.end - its.start)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        yield io.BytesIO(self.data)

    def _locate(self, line: int | None, cause: str) -> str:
        with self.path.open("rb") as file:
            sizes = [min(BLOCK, self.start - at) for at in range(0, self.start, BLOCK)]
            before = sum(file.read(size).count(b"\n") for size in sizes)
        return super()._locate(line and line + before, cause)


def ranges_of(
    source: Source,
    format: str | None,
    columns: Mapping[str, Any],
    words: int,
    *,
    paragraphs: bool,
    learned: bool,
) -> Iterator[Range]:
    """Cut a file into at least one range, each of about so many words."""
    format, size = format or detect(source, columns), source.path.stat().st_size
    if not is_raw(source, format, columns):
        raise source.error(None, f"--shared-files takes text or JSON lines of text, not {format}")
    paragraphs = paragraphs and format == "text"
    with source.path.open("rb") as file:
        if file.read(4).startswith((b"\x1f\x8b", ZIP)) or "\n".encode(source.encoding) != b"\n":
            raise source.error(None, "--shared-files cannot cut gzip, .xlsx, UTF-16 or UTF-32")
        start, how = 0, (source.encoding, format, paragraphs, learned)
        while True:
            wanted = file.seek(start + BYTES_PER_WORD * words)
            file.readline(LONGEST)
            while paragraphs and file.tell() - wanted < LONGEST and file.readline(LONGEST).strip():
                pass
            if file.tell() - wanted >= LONGEST:
                cause = f"no {'paragraph' if paragraphs else 'line'} ends within {LONGEST:,} bytes"
                raise source.error(None, f"after byte {wanted:,}, {cause}")
            end = min(file.tell(), size)
            yield Range(source.path.resolve(), size, start, end, *how)
            if (start := end) == size:
                return


def cut(job: Job, ranges: Sequence[Range], runner: Runner) -> Iterator[Shard]:
    counting = (runner.submit(partial(_count, its)) for its in ranges)
    counted = [result() for result in ahead_of_use(counting, runner)]
    number = 1
    for place, (its, (n_docs, digest)) in enumerate(zip(ranges, counted, strict=True)):
        yield Shard(f"{number} {digest}", partial(_annotate, job, its, digest, number, not place))
        number += n_docs


def _count(its: Range) -> tuple[int, str]:
    records, digest = its.read()
    return len(records), digest


def _annotate(job: Job, its: Range, digest: str, number: int, first: bool, output: Path) -> None:
    records, found = its.read()
    if found != digest:
        raise ValueError(f"{its.path} has changed since the command started. Run it again.")
    if not output.parent.is_dir():
        raise _unshared(f"cannot reach {output.parent}")
    numbered = [Record(*record[:-1], n) for n, record in enumerate(records, number)]
    write_atomically(output, annotate_records(job, numbered, first))


def _unshared(problem: str) -> OSError:
    return OSError(
        f"The worker on {socket.gethostname()} {problem}. Put the input and the output where all "
        "workers have them at the same path, or leave out --shared-files."
    )
