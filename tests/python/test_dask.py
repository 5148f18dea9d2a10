"""Runs on real worker processes, all on loopback, give the output of `infimum parse`."""

import gzip
import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import pytest
from distributed import Client, LocalCluster, Worker, WorkerPlugin

from infimum import Error, Grammar, Memory
from infimum.dask import parse_corpus

COMMAND = (sys.executable, "-m", "infimum.dask")
FEW = ["It rained.", "The wug sleeps.", "", "The dog barks.", "Barks the."]


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def messy(corpus: Path) -> Path:
    """The English sentences, with what else a file may hold."""
    odd = b"caf\xe9\r\n\nThe wug sleeps.\r" + b"a" * (5 << 20) + b"\n"
    corpus.write_bytes(b"\xef\xbb\xbf" + corpus.read_bytes() + odd + corpus.read_bytes() + b"It rained.")
    return corpus


def parse(infimum: Path, *arguments: str | Path) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([infimum, "parse", *arguments], capture_output=True, check=True)


def shards(folder: Path) -> dict[str, int]:
    """The shards, each with a number that changes when it is written again."""
    return {path.name: path.stat().st_mtime_ns for path in sorted(folder.glob("0*"))}


def wait_for_shards(run: Any, folder: Path, count: int) -> None:
    deadline = time.monotonic() + 120
    while len(list(folder.glob("done/0*"))) < count:
        assert run.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)


def test_a_run_that_loses_a_worker_gives_the_output_of_parse(
    client: Client, infimum: Path, image: Path, messy: Path, tmp_path: Path
) -> None:
    client.wait_for_workers(2)
    killed: list[str] = []
    pids = client.run(os.getpid)

    def kill_a_busy_worker(finished: int, total: int) -> None:
        busy = [address for address, tasks in client.processing().items() if tasks]
        if finished >= 3 and busy and not killed:
            os.kill(pids[busy[0]], signal.SIGKILL)
            killed.append(busy[0])

    # Shards that take long keep the workers busy while the first are stored.
    with messy.open("ab") as file:
        file.write((b"\nFred broke the window" + b" with a stone" * 6) * 100)
    out, folder = tmp_path / "out.jsonl", tmp_path / "shards"
    summary = parse_corpus(
        image,
        messy,
        folder,
        output=out,
        scheduler=client,
        shard_size=20,
        n=2,
        count=True,
        progress=kill_a_busy_worker,
    )
    expected = parse(infimum, image, messy, "--format=json", "-n2", "--count")
    assert killed and killed[0] not in client.nthreads()
    assert out.read_bytes() == expected.stdout
    assert b"".join((folder / name).read_bytes() for name in shards(folder)) == expected.stdout
    assert f"{summary}\n" == expected.stderr.decode()
    deliveries = [event["worker"] for _, event in client.get_events("infimum")]
    assert len(deliveries) == len(set(deliveries)) and set(pids) <= set(deliveries)
    assert not [
        name
        for names in client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        for name in names
        if "infimum" in name
    ]


def test_a_killed_run_goes_on_and_listens_only_on_loopback(
    infimum: Path, image: Path, corpus: Path, tmp_path: Path
) -> None:
    corpus.write_bytes(corpus.read_bytes() * 2)
    folder, out = tmp_path / "shards", tmp_path / "out.gz"
    line = [*COMMAND, str(image), str(corpus), str(folder), "-j2", "--shard-size=4", "--gzip", "-o", str(out)]
    run = psutil.Popen(line)
    wait_for_shards(run, folder, 5)
    run.suspend()
    processes = [run, *run.children(recursive=True)]
    sockets = [it for process in processes for it in process.net_connections()]
    for process in processes:
        process.kill()
    run.wait()
    assert {it.laddr.ip for it in sockets} == {"127.0.0.1"}
    assert not out.exists()

    before = shards(folder)
    done = {f"{path.stem}.jsonl.gz" for path in folder.glob("done/0*")}
    (folder / ".infimum-half").write_bytes(b"half a shard")
    ended = subprocess.run(line, capture_output=True, text=True, check=True)
    expected = parse(infimum, image, corpus, "--format=json")
    assert gzip.decompress(out.read_bytes()) == expected.stdout
    assert (
        ended.stderr
        == f"note: {len(done)} of {len(shards(folder))} shards are finished already\n{expected.stderr.decode()}"
    )
    assert all(shards(folder)[name] == before[name] for name in done)
    assert not (folder / ".infimum-half").exists()


def test_only_what_is_lost_is_parsed_again(client: Client, english: Grammar, tmp_path: Path) -> None:
    folder, out = tmp_path / "shards", tmp_path / "out.txt"
    options: dict[str, Any] = {"output": out, "format": "text", "dmrs": True}
    first = parse_corpus(
        english, FEW, folder, scheduler=client.scheduler_info()["address"], shard_size=1, **options
    )
    english.parse_file(FEW, tmp_path / "expected", format="text", dmrs=True)
    before = shards(folder)
    (folder / "00000001.txt").unlink()
    os.truncate(folder / "00000003.txt", 10)
    assert parse_corpus(english, FEW, folder, scheduler=client, **options) == first
    assert [name for name, it in shards(folder).items() if it != before[name]] == [
        "00000001.txt",
        "00000003.txt",
    ]

    (folder / "00000000.txt").write_bytes((folder / "00000000.txt").read_bytes().swapcase())
    with pytest.raises(Error, match="00000000.txt is damaged; run again"):
        parse_corpus(english, FEW, folder, scheduler=client, **options)
    assert out.read_bytes() == (tmp_path / "expected").read_bytes()
    parse_corpus(english, FEW, folder, scheduler=client, **options)
    assert out.read_bytes() == (tmp_path / "expected").read_bytes()


def test_costs_and_memories_reach_workers_that_lack_the_files(
    client: Client, infimum: Path, image: Path, corpus: Path, tmp_path: Path
) -> None:
    costs, memory, out = tmp_path / "costs", tmp_path / "memory", tmp_path / "out"
    costs.write_text("CASE 0.5 case\n")
    Memory.build(seed=3).save(memory)
    expected = parse(
        infimum, image, corpus, "--format=json", "--robust", "--costs", costs, "--frames", "--memory", memory
    )
    options: dict[str, Any] = {
        "robust": True,
        "costs": costs,
        "frames": True,
        "memory": memory,
        "output": out,
    }

    def remove_files(finished: int, total: int) -> None:
        costs.unlink(missing_ok=True)
        memory.unlink(missing_ok=True)

    summary = parse_corpus(
        image, corpus, tmp_path / "s", scheduler=client, shard_size=99, progress=remove_files, **options
    )
    assert (out.read_bytes(), f"{summary}\n".encode()) == (expected.stdout, expected.stderr)
    assert summary.relaxed > 0


def test_a_folder_is_for_one_grammar_corpus_and_job(client: Client, english: Grammar, tmp_path: Path) -> None:
    same: dict[str, Any] = {"grammar": english, "corpus": FEW, "folder": tmp_path, "scheduler": client}
    first = parse_corpus(**same, shard_size=2)
    before = shards(tmp_path)
    changes: list[tuple[dict[str, Any], str]] = [
        ({"grammar": "german"}, "the grammar is not as it was"),
        ({"corpus": [*FEW[:-1], "Other."]}, "another corpus"),
        ({"corpus": [*FEW, "More."]}, "another corpus, of 5 items"),
        ({"n": 1}, "-n is not"),
        ({"robust": True}, "--robust is not"),
        ({"frames": True}, "--frames.* is not"),
        ({"gzip": True}, "--gzip is not"),
        ({"timeout": 9}, "--timeout is not.*--new-limits"),
        ({"shard_size": 3}, "shard size is 2"),
    ]
    for change, message in changes:
        with pytest.raises(Error, match=message):
            parse_corpus(**{**same, **change})
    assert parse_corpus(**same, timeout=9, new_limits=True) == first
    assert shards(tmp_path) == before
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    (tmp_path / "manifest.json").write_text(json.dumps({**manifest, "version": 2}))
    with pytest.raises(Error, match="format version 2"):
        parse_corpus(**same)


@pytest.mark.filterwarnings("ignore:.*another release")
def test_a_folder_in_version_1_is_continued(client: Client, tmp_path: Path) -> None:
    tests = Path(__file__).parents[1]
    grammar = tests / "grammars/stored/format-1.image"
    shutil.copytree(tests / "python/shards-1", tmp_path / "shards-1")
    seen: list[int] = []
    summary = parse_corpus(
        grammar,
        ["wug", "", "blick"],
        tmp_path / "shards-1",
        scheduler=client,
        progress=lambda n, _: seen.append(n),
    )
    assert (seen, summary.items, summary.unknown_words) == ([1, 2], 3, {"wug": 1, "blick": 1})


def test_nothing_of_the_user_is_overwritten(
    client: Client, english: Grammar, corpus: Path, tmp_path: Path
) -> None:
    folder = tmp_path / "shards"
    wrong: list[tuple[dict[str, Any], str]] = [
        ({"folder": tmp_path}, "holds `sentences.txt` and no manifest"),
        ({"folder": corpus}, "is a file"),
        ({"folder": folder, "output": corpus}, "is the input"),
        ({"folder": folder, "output": folder / "manifest.json"}, "is among the shards"),
    ]
    for places, message in wrong:
        with pytest.raises(Error, match=message):
            parse_corpus(english, corpus, scheduler=client, **places)
    with pytest.raises(Error, match="another run is writing"):
        parse_corpus(english, FEW, folder, progress=lambda *_: parse_corpus(english, FEW, folder))


def test_a_corpus_that_changes_under_a_run_ends_it(
    client: Client, english: Grammar, corpus: Path, tmp_path: Path
) -> None:
    with pytest.raises(Error, match="the corpus has changed"):
        parse_corpus(
            english, corpus, tmp_path / "shards", scheduler=client, progress=lambda *_: corpus.write_text("a")
        )
    # It has left no shard, so the folder is free for another run.
    assert parse_corpus(english, corpus, tmp_path / "shards", scheduler=client).items == 1


def test_ctrl_c_ends_a_run_in_the_middle_of_a_shard(image: Path, tmp_path: Path) -> None:
    (tmp_path / "corpus").write_text("It rained.\nFred broke the window" + " with a stone" * 40)
    line = [
        *COMMAND,
        str(image),
        "corpus",
        "shards",
        "--shard-size=1",
        "-n1",
        "--count",
        "--max-memory=99999",
    ]
    # A test that is run in the background would hand down an ignored SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(
        line, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        signal.signal(signal.SIGINT, before)
        wait_for_shards(run, tmp_path / "shards", 1)
        os.killpg(run.pid, signal.SIGINT)
        errors = run.communicate(timeout=120)[1]
    assert (run.returncode, errors.strip()) == (
        130,
        "interrupted; the same command goes on from the finished shards",
    )
    assert list(shards(tmp_path / "shards")) == ["00000000.jsonl"]


def test_the_command_has_every_option_of_parse(infimum: Path) -> None:
    ours, theirs = (
        set(re.findall(r"--[a-z-]+", subprocess.check_output([*command, "--help"], text=True)))
        for command in (COMMAND, (str(infimum), "parse"))
    )
    assert theirs - ours == {"--resume"}


def test_a_lost_cluster_is_an_error(client: Client, english: Grammar, corpus: Path, tmp_path: Path) -> None:
    own = Client(client.scheduler_info()["address"], set_as_default=False)
    with pytest.raises(Error, match="the cluster is lost"):
        parse_corpus(
            english,
            corpus,
            tmp_path / "s",
            scheduler=own,
            shard_size=5,
            progress=lambda n, _: n and own.close(),
        )
    assert len(shards(tmp_path / "s")) == 1


def test_an_empty_corpus_needs_no_cluster(english: Grammar, tmp_path: Path) -> None:
    assert parse_corpus(english, [], tmp_path / "shards", output=tmp_path / "out.gz").items == 0
    assert subprocess.check_output(["gzip", "-dc", tmp_path / "out.gz"]) == b""


def test_a_script_without_a_main_guard_is_told_so(tmp_path: Path) -> None:
    script = tmp_path / "script.py"
    script.write_text("import infimum.dask\ninfimum.dask.parse_corpus('starter', ['I sleep'], 'shards')\n")
    ended = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, cwd=tmp_path, timeout=120, check=False
    )
    assert '__name__ == "__main__"' in ended.stderr.splitlines()[-1]


def test_a_shard_that_kills_every_worker_spares_the_others(
    client: Client, english: Grammar, tmp_path: Path
) -> None:
    class Poison(WorkerPlugin):
        """Stands in for a sentence that takes more memory than a worker may have."""

        def setup(self, worker: Worker) -> None:
            self.worker = worker

        def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
            if finish == "executing" and b"wug" in pickle.dumps(self.worker.state.tasks[key].run_spec):
                os._exit(1)

    client.register_plugin(Poison(), "poison")
    with pytest.raises(Error, match="workers kept dying on the items 2 to 2"):
        parse_corpus(english, FEW, tmp_path, scheduler=client, shard_size=1)
    assert len(shards(tmp_path)) == 4
