"""Cutting records into shards, keeping the finished ones, and joining them in order."""

import hashlib
import shutil
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import IO, Any, NamedTuple

import srsly

from spacy_mbl.annotating.inputs import Record, in_batches
from spacy_mbl.annotating.runners import Runner, ahead_of_use
from spacy_mbl.annotating.worker import Job, annotate_shard
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.progress import Progress


class Shard(NamedTuple):
    """A part of the input that one worker annotates. `work` takes the shard's file. It writes that,
    or else returns what to write."""

    digest: str  # of all in the input that decides the output
    work: Callable[[Path], bytes | None]


def cut(job: Job, records: Iterable[Record], words: int) -> Iterator[Shard]:
    """Cut records into shards. There is always a shard, so that empty input gives an empty file of
    the right format."""

    def shard_of(some: Sequence[Record]) -> Shard:
        payload, first = srsly.msgpack_dumps(some), not some or some[0].number == 1
        return Shard(hashlib.sha256(payload).hexdigest(), partial(_send_back, job, payload, first))

    return map(shard_of, in_batches(records, words))


def _send_back(job: Job, payload: bytes, first: bool, _: Path) -> bytes:
    return annotate_shard(job, payload, first)


def run(
    job: Job, shards: Iterable[Shard], runner: Runner, folder: Path, progress: Progress
) -> Iterator[Path]:
    """Yield each shard's file, in order. Its name is a hash of all that decides what it holds, so a
    file that is already there is right."""

    def start(number: int, shard: Shard) -> tuple[Path, Callable[[], bytes | None] | None]:
        options = f"{job.format} {job.flat_tree} {job.reparse}"
        decisive = f"{job.fingerprint} {options} {shard.digest}"
        path = folder / f"{number:08}-{hashlib.sha256(decisive.encode()).hexdigest()[:32]}"
        return path, None if path.exists() else runner.submit(partial(shard.work, path))

    started = starmap(start, enumerate(shards))
    for number, (path, result) in enumerate(ahead_of_use(started, runner), 1):
        if result is not None and (output := result()) is not None:
            write_atomically(path, output)
        progress(f"shard {number}{'' if result else ' was done already'}")
        yield path


def join(shards: Iterable[Path], format: str, output: IO[bytes]) -> None:
    if format == "spacy":
        packer = zlib.compressobj()
        output.writelines(map(packer.compress, _merge_docbins(list(shards))))
        output.write(packer.flush())
        return
    for shard in shards:
        with shard.open("rb") as file:
            shutil.copyfileobj(file, output)


def _merge_docbins(shards: Sequence[Path]) -> Iterator[bytes]:
    """Yield the bytes of one DocBin with the Docs of all shards.

    DocBin.merge would hold them all in memory. A DocBin is a msgpack map whose values are bytes and
    lists, which can be written end to end, one key at a time.
    """

    def read(shard: Path) -> dict[str, Any]:
        return dict(srsly.msgpack_loads(zlib.decompress(shard.read_bytes())))

    first = read(shards[0])
    sizes = {key: 0 for key in first if key not in ("version", "attrs")}
    for fields in map(read, shards):
        sizes = {key: size + len(fields[key]) for key, size in sizes.items()}
    if max(sizes.values()) >= 2**31:
        raise ValueError("One .spacy file holds about 20 million words. Split the input.")
    yield struct.pack(">BH", 0xDE, len(first))
    for key, value in first.items():
        yield srsly.msgpack_dumps(key)
        if key not in sizes:
            yield srsly.msgpack_dumps(value)
            continue
        yield struct.pack(">BI", 0xC6 if isinstance(value, bytes) else 0xDD, sizes[key])
        for part in (read(shard)[key] for shard in shards):
            yield part if isinstance(part, bytes) else b"".join(map(srsly.msgpack_dumps, part))
