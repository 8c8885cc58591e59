"""Where shards are annotated: in this process, in several, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from functools import partial
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, NamedTuple, TypeVar

from spacy_mbl.annotating.cluster import Cluster
from spacy_mbl.annotating.worker import Job

ATTEMPTS = 4  # how often a shard is tried if its worker dies

Started = TypeVar("Started")


class Runner(NamedTuple):
    """A place to run shards. `submit` starts some work, and returns a function that waits for its
    result. Those functions must be called in turn."""

    submit: Callable[[Callable[[], Any]], Callable[[], Any]]
    capacity: Callable[[], int]  # the shards to have under way


@contextmanager
def open_runner(job: Job, workers: int, scheduler: str | None, wait: float) -> Iterator[Runner]:
    if scheduler is not None:
        cluster = Cluster(job, scheduler, wait)
        with closing(cluster.client):
            cluster.check_workers()
            yield Runner(cluster.submit, cluster.capacity)
    elif workers > 1:
        pool = _Pool(workers)
        try:
            yield Runner(pool.submit, lambda: 2 * workers)
        finally:
            pool.executor.shutdown(cancel_futures=True)
    else:
        yield Runner(lambda work: work, lambda: 1)


class _Pool:
    """Processes that start anew if one of them dies, as that takes the whole pool with it."""

    def __init__(self, workers: int) -> None:
        self.start = partial(ProcessPoolExecutor, workers, get_context("spawn"), follow_parent)
        self.executor = self.start()
        self.waiting: deque[list[Any]] = deque()  # each shard's work and future, in order

    def submit(self, work: Callable[[], Any]) -> Callable[[], Any]:
        self.waiting.append([work, self._send(work)])
        return self._next

    def _send(self, work: Callable[[], Any]) -> Any:
        try:
            return self.executor.submit(work)
        except BrokenProcessPool:
            return None

    def _next(self) -> Any:
        for _ in range(ATTEMPTS):
            future = self.waiting[0][1]
            if future is not None and not isinstance(future.exception(), BrokenProcessPool):
                return self.waiting.popleft()[1].result()
            self.executor.shutdown()
            self.executor = self.start()
            for item in self.waiting:
                item[1] = self._send(item[0])
        raise OSError(f"A worker died {ATTEMPTS} times over one shard. It may be out of memory.")


def follow_parent() -> None:
    """End with the parent, even if that is killed."""

    def wait() -> None:
        if (parent := parent_process()) is not None:
            parent.join()
            os._exit(1)

    Thread(target=wait, daemon=True).start()


def ahead_of_use(started: Iterable[Started], runner: Runner) -> Iterator[Started]:
    """Yield pieces of work in order. Taking one from `started` submits it, and so many are taken
    ahead that the runner stays busy."""
    under_way: deque[Started] = deque()
    for work in started:
        under_way.append(work)
        while len(under_way) >= runner.capacity():
            yield under_way.popleft()
    yield from under_way
