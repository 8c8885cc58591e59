"""Annotating shards on a Dask cluster. Nothing here waits for ever on one that cannot work."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

from spacy_mbl.annotating.models import check
from spacy_mbl.annotating.worker import Job

POLL = 1.0  # seconds


class Cluster:
    """A scheduler's workers. `patience` is the seconds to wait for an answer or a worker."""

    def __init__(self, job: Job, address: str, patience: float) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ImportError("--scheduler needs Dask: pip install 'spacy-mbl[dask]'") from None
        self.job, self.address, self.patience = job, address, patience
        self._count = 0  # of the workers, when a shard was last submitted
        try:
            self.client: Any = Client(address, timeout=patience, set_as_default=False)  # type: ignore[no-untyped-call]
        except OSError:
            raise OSError(
                f"No Dask scheduler answered at {address} in {patience:g} s. See that it runs, and "
                "that the address is right."
            ) from None

    def check_workers(self) -> None:
        """Check that each worker has the job's model. Those that join later prove it when they load
        it."""
        self.client.run(check, self.job.model, self.job.fingerprint, self.job.code)

    def submit(self, work: Callable[[], Any]) -> Callable[[], Any]:
        self._count = self._n_workers()
        future = self.client.submit(work, key=f"shard-{uuid4().hex}")
        return partial(self._result, future)

    def capacity(self) -> int:
        return 2 * max(self._count, 1)

    def _n_workers(self) -> int:
        try:
            if self.client.status == "running":
                return len(self.client.nthreads())
        except (AttributeError, OSError, RuntimeError):  # the client is closing
            pass
        raise self._lost()

    def _lost(self) -> OSError:
        return OSError(
            f"The Dask scheduler at {self.address} is gone. Run the command again to resume."
        )

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            self._wait_for(future)
            return future.result()
        except (CancelledError, asyncio.CancelledError):
            raise self._lost() from None
        except KilledWorker:
            raise OSError(
                "Several workers died over one shard. They may be out of memory."
            ) from None

    def _wait_for(self, future: Any) -> None:
        manned = time.monotonic()
        while True:
            with suppress(TimeoutError, asyncio.TimeoutError):  # two classes before Python 3.11
                future.exception(timeout=POLL)
                return
            if self._n_workers():
                manned = time.monotonic()
            elif time.monotonic() - manned > self.patience:
                raise OSError(
                    f"The Dask scheduler at {self.address} has had no workers for "
                    f"{self.patience:g} s. Start some with 'dask worker', or give a longer --wait."
                )
