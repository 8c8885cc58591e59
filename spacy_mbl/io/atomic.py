"""Writing files and folders so that the old one or the new one is there, whatever happens."""

import ctypes
import glob
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO


def _beside(path: Path, ending: str = "tmp") -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{path.name}.{os.getpid()}.{ending}")


@contextmanager
def new_file(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # such as /dev/null, or a pipe
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    temporary = _beside(path)
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes | str) -> None:
    with new_file(path) as file:
        file.write(data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Yield a folder to fill, which then takes the place of `path`. What only the old one has is
    kept."""
    path = path.resolve()
    with _temporary_folder(path) as temporary:
        yield temporary
        if path.exists():
            for old in path.iterdir():
                if not (new := temporary / old.name).exists():
                    if old.is_dir() and not old.is_symlink():
                        shutil.copytree(old, new, symlinks=True)
                    else:
                        shutil.copy2(old, new, follow_symlinks=False)
        for written in temporary.rglob("*"):
            if written.is_file() and not written.is_symlink() and os.access(written, os.W_OK):
                with written.open("r+b") as file:
                    os.fsync(file.fileno())
        if not path.exists():
            temporary.rename(path)
        elif not _exchange(temporary, path):
            # For an instant there is only the old folder, under this other name.
            former = path.rename(_beside(path, "old"))
            try:
                temporary.rename(path)
            finally:
                former.rename(temporary if path.exists() else path)


@contextmanager
def _temporary_folder(path: Path) -> Iterator[Path]:
    """Yield a hidden folder beside a path. Any that a killed process left there is removed."""
    remove_abandoned(path.parent, glob.escape(path.name))
    temporary = _beside(path)
    temporary.mkdir()
    try:
        with _claimed(temporary):
            yield temporary
    finally:
        shutil.rmtree(temporary, ignore_errors=True)


def remove_abandoned(parent: Path, pattern: str = "*") -> None:
    """Remove the temporary folders in `parent` that no living process is filling."""
    for folder in parent.glob(f".{pattern}.[0-9]*.tmp"):
        with _claimed(folder) as is_free:
            if is_free:
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _claimed(folder: Path) -> Iterator[bool]:
    """Lock a folder until the block or the process ends, and yield whether that could be done."""
    with ExitStack() as stack:
        is_locked = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_locked = True
        yield is_locked


def flush_folder(folder: Path) -> None:
    """Put a folder's list of names on the disk, where the system has a way to."""
    with suppress(OSError), ExitStack() as stack:
        stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
        os.fsync(handle)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two names in one step, where the system can. Python has no call for it."""
    if sys.platform not in ("linux", "darwin"):
        return False
    system, here, swap = ctypes.CDLL(None), -100, 2
    if hasattr(system, "renameat2"):
        return bool(system.renameat2(here, bytes(one), here, bytes(other), swap) == 0)
    return hasattr(system, "renamex_np") and system.renamex_np(bytes(one), bytes(other), swap) == 0
