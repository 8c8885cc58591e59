"""Cutting records into shards, keeping the finished ones, and joining them in order."""

import hashlib
import shutil
import struct
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import srsly

from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.runners import Runner
from spacy_mbl.annotating.worker import Job
from spacy_mbl.io.atomic import write_atomically
from spacy_mbl.io.progress import Progress


def cut(records: Iterable[Record], words: int) -> Iterator[bytes]:
    """There is always a shard, so that empty input gives an empty file of the right format."""
    shard: list[Record] = []
    size = 0
    for number, record in enumerate(records, 1):
        if size >= words:
            yield srsly.msgpack_dumps(shard)
            shard, size = [], 0
        shard.append(record._replace(number=number))
        size += record.size
    yield srsly.msgpack_dumps(shard)


def run(
    job: Job, payloads: Iterable[bytes], runner: Runner, folder: Path, progress: Progress
) -> Iterator[Path]:
    """Each shard's file, in order. Its name is a hash of all that decides what it holds, so a file
    that is already there is right."""
    under_way: deque[tuple[Path, Callable[[], bytes] | None]] = deque()

    def finish() -> Path:
        path, result = under_way.popleft()
        if result is not None:
            write_atomically(path, result())
        progress(f"shard {int(path.name[:8]) + 1}{'' if result else ' was done already'}")
        return path

    for number, payload in enumerate(payloads):
        digest = hashlib.sha256(
            f"{job.fingerprint} {job.format} {job.flat_tree}".encode() + payload
        ).hexdigest()
        path = folder / f"{number:08}-{digest[:32]}"
        under_way.append((path, None if path.exists() else runner.submit(payload, number == 0)))
        while len(under_way) >= runner.capacity():
            yield finish()
    while under_way:
        yield finish()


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
    """DocBin.merge would hold them all in memory. A DocBin is a msgpack map whose values are bytes
    and lists, which can be written end to end, one key at a time."""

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
