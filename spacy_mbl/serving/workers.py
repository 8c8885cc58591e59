"""The processes that hold the models. The server's own only passes bytes on, and is never busy.

Each has a socket that the event loop reads. A `ProcessPoolExecutor` would hand every job through
two more threads, which takes half as long as annotating a sentence.
"""

import asyncio
import gc
import json
import pickle
import signal
import socket
import struct
import traceback
import warnings
from collections.abc import Callable
from multiprocessing import get_context
from typing import Any

from spacy_mbl.annotating.runners import follow_parent
from spacy_mbl.serving.schemas import ConflictError

_SIZE = struct.Struct("<Q")  # goes before each message


class WorkerLostError(OSError):
    """A worker died over a request. Another has taken its place."""


class Workers:
    """Runs jobs, each in the next process that is free.

    Every process first calls `load`. A job is a function that takes the result of that and some
    arguments, and returns what JSON can hold.
    """

    def __init__(self, n_workers: int, load: Callable[[], Any]) -> None:
        self._load = load
        self._all = [_Worker(load) for _ in range(n_workers)]
        self._free: asyncio.Queue[int] = asyncio.Queue()
        for number in range(n_workers):
            self._free.put_nowait(number)

    async def run_in_all(self, job: Callable[[Any], Any]) -> Any:
        """Have every worker load and do a job, and return what the first gives."""
        return json.loads((await asyncio.gather(*(self.run(job) for _ in self._all)))[0])

    async def run(self, job: Callable[..., Any], *arguments: Any) -> bytes:
        """Return a job's result as JSON."""
        message, number = _framed((job, arguments)), await self._free.get()
        try:
            if not self._all[number].is_usable:
                self._all[number].stop()
                self._all[number] = _Worker(self._load)
            result = await self._all[number].ask(message)
        except (EOFError, ConnectionError):
            raise WorkerLostError("A worker died over this. It may lack memory.") from None
        finally:
            self._free.put_nowait(number)
        if isinstance(result, Exception):
            raise result
        return bytes(result)

    def close(self) -> None:
        for worker in self._all:
            worker.stop()


class _Worker:
    """The server's end of one process."""

    def __init__(self, load: Callable[[], Any]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = get_context("spawn").Process(target=_work, args=(theirs, load))
            self._process.start()
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self._owes_answer = False

    @property
    def is_usable(self) -> bool:
        return not self._owes_answer and not (self._streams and self._streams[0].at_eof())

    async def ask(self, message: bytes) -> Any:
        self._owes_answer = True
        self._streams = self._streams or await asyncio.open_connection(sock=self._socket)
        reader, writer = self._streams
        writer.write(message)
        (size,) = _SIZE.unpack(await reader.readexactly(_SIZE.size))
        answer = pickle.loads(await reader.readexactly(size))
        self._owes_answer = False
        return answer

    def stop(self) -> None:
        """End the process. All that must outlast it is on the disk by the time that it answers."""
        self._process.kill()
        self._process.join()
        (self._streams[1] if self._streams else self._socket).close()


def _framed(value: Any) -> bytes:
    data = pickle.dumps(value)
    return _SIZE.pack(len(data)) + data


def _work(server: socket.socket, load: Callable[[], Any]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # the server lets its workers finish
        signal.signal(number, signal.SIG_IGN)
    follow_parent()
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"
    held, incoming = None, server.makefile("rb")
    while size := incoming.read(_SIZE.size):
        job, arguments = pickle.loads(incoming.read(*_SIZE.unpack(size)))
        try:
            if held is None:
                held = load()
                gc.freeze()  # the models stay, so no collection need look at them
            result = json.dumps(job(held, *arguments), ensure_ascii=False)
            answer = _framed(result.encode("utf-8", "replace"))
        except Exception as error:
            answer = _framed(_sendable(error))
        server.sendall(answer)


def _sendable(error: Exception) -> Exception:
    """Return an error of a kind that can be pickled. One that is no user's fault is logged."""
    if isinstance(error, ConflictError):
        return error
    for kind in (ValueError, OSError, ImportError):
        if isinstance(error, kind):
            return kind(str(error))
    traceback.print_exception(error)
    return OSError(f"The server failed, with a {type(error).__name__}. Its log has the rest.")
