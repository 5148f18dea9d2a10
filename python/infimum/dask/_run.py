"""The side of a run that hands out shards and stores their answers."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from itertools import repeat
from typing import TYPE_CHECKING, Literal, TypeAlias

from distributed import Client, Future, KilledWorker, as_completed

from infimum import Error, Grammar, ParseOptions, Summary, _native
from infimum._corpus import Corpus, Field, InputFormat, open_corpus
from infimum._options import joined
from infimum._paths import StrPath
from infimum._summary import read_summary
from infimum.dask._cluster import Scheduler, check_is_not_starting, connect, corpus_log, log
from infimum.dask._worker import Parsing, parse_shard

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The ids of the first and the last item of a shard, and the items.
Batch: TypeAlias = tuple[int, int, bytes]

# So many shards are under way at once: enough to keep every thread busy, and to make an adaptive cluster grow.
SHARDS_PER_THREAD = 3
FEWEST_SHARDS = 16
SECONDS_BETWEEN_COUNTS = 1.0


def parse_corpus(
    grammar: Grammar | StrPath,
    corpus: Corpus,
    folder: StrPath,
    *,
    output: StrPath | None = None,
    guide: StrPath | None = None,
    model: StrPath | None = None,
    scheduler: Scheduler = None,
    workers: int | None = None,
    shard_size: int | None = None,
    format: Literal["json", "text"] = "json",
    mrs_json: bool = False,
    dmrs: bool = False,
    gzip: bool = False,
    input_format: InputFormat | None = None,
    text_field: Field | None = None,
    id_field: Field | None = None,
    encoding: str | None = None,
    new_limits: bool = False,
    progress: Callable[[int, int], object] | None = None,
    **options: Unpack[ParseOptions],
) -> Summary:
    """Parses a corpus into shards in `folder`, skipping those that an earlier run has finished.

    corpus: A file, perhaps compressed, an [incr tsdb()] profile, or the sentences themselves. It is read as by
        `infimum.read_corpus`, and notes about it are logged.
    output: A file to join the shards into. It is what `infimum parse` writes, gzipped if it ends in `.gz`.
    guide, model: As for `Grammar`, if `grammar` is a name. They travel to the workers with the grammar.
    scheduler: A `Client`, a cluster, an address, or a scheduler file whose name ends in `.json`. Without one,
        `workers` processes are started on this machine, one for each processor by default.
    shard_size: The sentences in a shard; 1000 in a new folder.
    gzip: Compress the shards, on the workers.
    new_limits: Go on although the finished shards had another timeout, max_memory or max_words. Any other
        change to the grammar, the corpus or the options raises `Error`.
    progress: Gets the numbers of finished shards and of all, at the start and after each.

    The other options are those of `Grammar.parse_file`.
    """
    check_is_not_starting()
    for name, number in ("workers", workers), ("shard_size", shard_size):
        if number is not None and number < 1:
            raise ValueError(f"{name}: expected 1 or more, not {number}")
    if workers is not None and scheduler is not None:
        raise ValueError("workers is for a local cluster, and a scheduler has its own")
    if not isinstance(grammar, Grammar):
        grammar = Grammar(grammar, guide=guide, model=model)
    elif guide is not None or model is not None:
        raise ValueError("guide and model are for a grammar's name; a Grammar takes them when it is opened")
    settings = joined(options, format=format, mrs_json=mrs_json, dmrs=dmrs, gzip=gzip)
    job = grammar._job({**settings, "output": output})
    opened = open_corpus(corpus, input_format, text_field, id_field, encoding)
    shards = _native.Shards(grammar._native, job, opened, folder, shard_size, new_limits)
    with closing(shards):
        for note in opened.notes():
            corpus_log.warning("%s", note)
        report = progress or (lambda finished, total: None)
        finished, total = shards.progress()
        if finished:
            log.info("%d of %d shards are finished already", finished, total)
        report(finished, total)
        if finished < total:
            with (
                connect(scheduler, workers, total - finished) as client,
                _installed(client, Parsing(grammar, settings)) as run,
            ):
                for answers in _parse_shards(client, run, iter(shards.next_batch, None)):
                    shards.store(answers)
                    report(*shards.progress())
        return read_summary(*shards.finish())


@contextmanager
def _installed(client: Client, plugin: Parsing) -> Iterator[str]:
    """Has the plugin on all workers, and yields its name."""
    try:
        try:
            client.register_plugin(plugin)
        except ImportError as cause:
            raise Error(f"the scheduler and every worker need Infimum installed: {cause}") from cause
        yield plugin.name
    finally:
        if client.status == "running":
            # A worker that has been lost, or never got the plugin, must not hide how the run ended.
            with suppress(OSError, KeyError, ValueError):
                client.unregister_worker_plugin(plugin.name)


def _parse_shards(client: Client, run: str, batches: Iterator[Batch]) -> Iterator[bytes]:
    """The answers to each batch. Dask gives the batches of a lost worker to another, a few times."""
    suspects = yield from _submit(client, run, batches, _capacity(client))
    # Dask blames all that a dying worker held, so each gets another try by itself.
    deadly = yield from _submit(client, run, iter(suspects), repeat(1))
    if deadly:
        ids = ", ".join(f"{first} to {last}" for first, last, _ in sorted(deadly))
        raise Error(
            f"workers kept dying on the items {ids}, perhaps for lack of memory. The other shards are "
            "finished; run again, if need be with a lower --max-memory and --new-limits"
        )


def _submit(
    client: Client, run: str, batches: Iterator[Batch], capacity: Iterator[int]
) -> Generator[bytes, None, list[Batch]]:
    """Yields answers as they come, and returns the batches on which too many workers have died."""
    under_way: dict[Future[bytes], Batch] = {}
    completed, given_up = as_completed(loop=client.loop), []
    try:
        for most in capacity:
            while len(under_way) < most and (batch := next(batches, None)):
                with _reaching(client):
                    under_way[future := client.submit(parse_shard, run, batch[2], pure=False)] = batch
                completed.add(future)
            if not under_way:
                break
            batch = under_way.pop(future := next(completed))
            try:
                with _reaching(client):
                    yield future.result()
            except KilledWorker:
                given_up.append(batch)
    finally:
        for future in under_way:
            future.release()
    return given_up


@contextmanager
def _reaching(client: Client) -> Iterator[None]:
    """Puts into one error the many ways in which Dask says that the scheduler is gone or has dropped a task."""
    try:
        yield
    except Exception as cause:
        if isinstance(cause, CancelledError | OSError) or client.status != "running":
            raise Error(
                f"the cluster is lost ({cause}); the same run goes on from the finished shards"
            ) from cause
        raise


def _capacity(client: Client) -> Iterator[int]:
    """How many shards to have under way, as workers come and go."""
    threads = None
    while True:
        before = threads
        # If the scheduler is gone, the shards under way say so.
        with suppress(OSError, RuntimeError):
            threads = sum(client.nthreads().values())
        if threads == 0 and before != 0:
            log.warning("the cluster has no workers; waiting for one")
        deadline = time.monotonic() + SECONDS_BETWEEN_COUNTS
        while time.monotonic() < deadline:
            yield max(FEWEST_SHARDS, SHARDS_PER_THREAD * (threads or 0))
