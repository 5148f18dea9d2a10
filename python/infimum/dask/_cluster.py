"""Finds or starts the cluster for a run."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from dask.system import CPU_COUNT
from distributed import Client, LocalCluster
from distributed.deploy.cluster import Cluster

from infimum import Error

log = logging.getLogger("infimum.dask")
#: What the reader of the corpus has guessed or found doubtful.
corpus_log = log.getChild("corpus")

Scheduler: TypeAlias = Client | Cluster | str | os.PathLike[str] | None


@contextmanager
def connect(scheduler: Scheduler, workers: int | None, shards: int) -> Iterator[Client]:
    """A client of the scheduler, or else of a local cluster. What is started here is closed here."""
    if isinstance(scheduler, Client):
        yield scheduler
    elif scheduler is None:
        with _local_cluster(min(workers or CPU_COUNT, shards)) as cluster, _client(cluster) as client:
            yield client
    else:
        with _client(scheduler) as client:
            yield client


def check_is_not_starting() -> None:
    """Refuses a run in a worker that is importing the main script, as it does when it starts."""
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(f"error: {_GUARD}")


_GUARD = (
    'a script must call parse_corpus() under `if __name__ == "__main__":`, since each local worker imports it'
)


def _local_cluster(workers: int) -> LocalCluster:
    try:
        # `max_memory` bounds a worker. Dask's own limit would pause it for good, with nothing to spill.
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            preload=[__name__],
            silence_logs=logging.ERROR,
        )
    except RuntimeError as cause:
        raise Error(f"the local workers did not start ({cause}); {_GUARD}") from None


def dask_setup(worker: object) -> None:
    """Dask calls this in each local worker. Ctrl-C reaches them too, and is for the run to deal with."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _client(scheduler: Cluster | str | os.PathLike[str]) -> Client:
    try:
        if isinstance(scheduler, os.PathLike) or isinstance(scheduler, str) and scheduler.endswith(".json"):
            if not os.path.exists(scheduler):
                log.warning("waiting for the scheduler to write %s", scheduler)
            return Client(scheduler_file=os.fspath(scheduler), set_as_default=False)
        return Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as cause:
        raise Error(f"cannot reach the scheduler {scheduler}: {cause}") from cause
