"""The side of a run that is on the workers."""

from __future__ import annotations

import pickle
from uuid import uuid4

from distributed import Worker, WorkerPlugin, get_worker

from infimum import Error, Grammar, _native


class Parsing(WorkerPlugin):
    """The grammar and the options of one run.

    The scheduler gives a plugin to each worker once, also to those that join or are restarted later.
    """

    def __init__(self, grammar: Grammar, options: dict[str, object]) -> None:
        self.name = f"infimum-{uuid4().hex}"
        self._release = _native.VERSION
        self._grammar = pickle.dumps(grammar)
        self._options = options

    def setup(self, worker: Worker) -> None:
        # A worker whose plugin fails does not start, and the run would wait for it. Its tasks fail instead.
        self._ready: tuple[_native.Grammar, _native.Job] | str
        try:
            if self._release != _native.VERSION:
                raise Error(f"it has Infimum {_native.VERSION}, and the run is from {self._release}")
            grammar = pickle.loads(self._grammar)
            self._ready = grammar._native, grammar._job(self._options)
            worker.log_event("infimum", {"run": self.name, "image": len(self._grammar)})
        except (Error, OSError, ValueError) as cause:
            self._ready = f"the worker {worker.address} cannot parse: {cause}"
        self._grammar = b""

    def teardown(self, worker: Worker) -> None:
        """Stops the shards of a run that has ended early."""
        if not isinstance(self._ready, str):
            self._ready[1].cancel()

    def parse(self, batch: bytes) -> bytes:
        if isinstance(self._ready, str):
            raise Error(self._ready)
        return _native.parse_batch(*self._ready, batch)


def parse_shard(run: str, batch: bytes) -> bytes:
    """The task."""
    plugin = get_worker().plugins[run]
    assert isinstance(plugin, Parsing)
    return plugin.parse(batch)
