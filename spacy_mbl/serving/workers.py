"""The processes that hold the models. The server's own only passes bytes on, and is never busy."""

import asyncio
import gc
import json
import signal
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from typing import Any

from spacy_mbl.annotating.runners import follow_parent

_held: list[Any] = []  # in a worker: what it loaded


class WorkerLostError(OSError):
    """A worker died over a request. Another has taken its place."""


class Workers:
    """Runs jobs, each in the next process that is free.

    Every process first calls `load`. A job is a function that takes the result of that and some
    arguments, and returns what JSON can hold.
    """

    def __init__(self, n_workers: int, load: Callable[[], Any]) -> None:
        self._load = load
        self._pools = [_new_pool() for _ in range(n_workers)]
        self._free: asyncio.Queue[int] = asyncio.Queue()
        for number in range(n_workers):
            self._free.put_nowait(number)

    def start(self, job: Callable[[Any], Any]) -> Any:
        """Have all workers load, wait for that, and return what a job gives then."""
        started = [pool.submit(_run, self._load, job) for pool in self._pools]
        try:
            results = [future.result() for future in started]
        except BrokenProcessPool:
            raise WorkerLostError("A worker died while loading. It may lack memory.") from None
        return json.loads(results[0])

    async def run(self, job: Callable[..., Any], *arguments: Any) -> bytes:
        """Return a job's result as JSON."""
        number = await self._free.get()
        try:
            try:
                future = self._pools[number].submit(_run, self._load, job, *arguments)
            except BrokenProcessPool:  # it died while idle, which is no fault of this request
                self._replace(number)
                future = self._pools[number].submit(_run, self._load, job, *arguments)
            return await asyncio.wrap_future(future)
        except BrokenProcessPool:
            self._replace(number)
            raise WorkerLostError(
                "The worker died over this request. It may lack memory."
            ) from None
        finally:
            self._free.put_nowait(number)

    def _replace(self, number: int) -> None:
        self._pools[number].shutdown(wait=False)
        self._pools[number] = _new_pool()

    def close(self) -> None:
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)


def _new_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, get_context("spawn"), _set_up)


def _set_up() -> None:
    """Leave signals to the server, which lets its workers finish."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    follow_parent()
    warnings.formatwarning = lambda message, *_: f"Warning: {message}\n"


def _run(load: Callable[[], Any], job: Callable[..., Any], *arguments: Any) -> bytes:
    if not _held:
        _held.append(load())
        gc.freeze()  # the models stay, so no collection need look at them
    return json.dumps(job(_held[0], *arguments), ensure_ascii=False).encode("utf-8", "replace")
