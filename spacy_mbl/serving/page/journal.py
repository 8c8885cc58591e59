"""The changes to a model that are not saved in it yet, as lines of JSON in a file beside it."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from spacy_mbl.io.atomic import flush_folder
from spacy_mbl.io.progress import to_stderr

PATIENCE = 5  # seconds for the worker of a server that was just killed to end


class Journal:
    """Only one process has it at a time. A change is on the disk when `add` returns."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, FileLock(path.with_name(f".{path.name}.lock"))
        try:
            self._lock.acquire(timeout=PATIENCE)
            self._file = path.open("a+b", buffering=0)
        except Timeout:
            raise ValueError(f"{path}: another server is taking lessons for this model.") from None
        except OSError as error:
            raise OSError(
                f"{path}: {error.strerror}. Choose another place with --output."
            ) from None
        flush_folder(path.parent)

    @property
    def size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def changes(self) -> Iterator[tuple[int, Any]]:
        """Yield each change with its line. One that a kill cut off was never confirmed."""
        data = self.path.read_bytes()
        *lines, rest = data.split(b"\n")
        if rest.strip():
            try:
                json.loads(rest)
            except ValueError:
                to_stderr(f"{self.path}, line {len(lines) + 1}: dropping a change that was cut off")
                self.cut_to(len(data) - len(rest))
            else:
                lines.append(rest)
                self._file.write(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                if line.strip():
                    yield number, json.loads(line.decode("utf-8-sig"))
            except ValueError as error:
                raise self.error(number, error) from None

    def error(self, line: int, cause: object) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {cause}\nMend or remove that line.")

    def add(self, change: Any) -> None:
        line, size = json.dumps(change, ensure_ascii=False).encode() + b"\n", self.size
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            self.cut_to(size)
            raise OSError(
                f"It was not learned, since it cannot be kept: {error.strerror}."
            ) from None

    def cut_to(self, size: int) -> None:
        self._file.truncate(size)
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()
        self._lock.release()
