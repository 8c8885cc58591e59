"""Sharing the kernels' work among threads. No result depends on how many there are."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

LEAST_SHARE = 500  # cases; fewer do not repay handing them over

_current: ContextVar[tuple[int, ThreadPoolExecutor | None]] = ContextVar("pool", default=(1, None))
_AS_BEFORE = nullcontext()


def using_threads(n: int) -> AbstractContextManager[None]:
    """Let the calling thread's work go to `n` threads, or to more if it did so already."""
    return _AS_BEFORE if n <= 1 or n <= n_threads() else _with_pool(n)


@contextmanager
def _with_pool(n: int) -> Iterator[None]:
    with ThreadPoolExecutor(n) as pool:
        token = _current.set((n, pool))
        try:
            yield
        finally:
            _current.reset(token)


def n_threads() -> int:
    return _current.get()[0]


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    items, pool = list(items), _current.get()[1]
    return list(pool.map(work, items) if pool and len(items) > 1 else map(work, items))


def shares(n_cases: int) -> list[slice]:
    """Return a run of the cases for each thread that is worth using."""
    n = max(min(n_threads(), n_cases // LEAST_SHARE), 1)
    return [slice(*edges) for edges in pairwise(n_cases * i // n for i in range(n + 1))]


def n_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
