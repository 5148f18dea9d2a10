"""The installed commands, the GIL and Ctrl-C."""

import signal
import subprocess
import sys
import sysconfig
import threading
import time
from pathlib import Path

import pytest

from infimum import Grammar

SCRIPTS = Path(sysconfig.get_path("scripts"))
# It has more readings than can ever be counted.
ENDLESS = "Fred broke the window" + " with a stone" * 40


@pytest.mark.parametrize(
    "line",
    [
        "infimum parse english --format json",
        "infimum parse absent",
        "infimum parse english --dmrs --format tsdb -o profile",
        "infimum --help",
        "infimum-ace -g english -V",
        "infimum-ace -g absent",
    ],
)
def test_the_installed_commands_are_the_binaries(infimum: Path, line: str, tmp_path: Path) -> None:
    name, *arguments = line.split()
    ours, theirs = (
        subprocess.run(
            [folder / name, *arguments], input=b"It rained.\n", capture_output=True, cwd=tmp_path, check=False
        )
        for folder in (SCRIPTS, infimum.parent)
    )
    assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)
    assert ours.stdout or ours.stderr


def test_ctrl_c_ends_an_installed_command(image: Path) -> None:
    # A test that is run in the background would hand down an ignored SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    line = [str(SCRIPTS / "infimum"), "parse", str(image), "--format=json"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as child:
        signal.signal(signal.SIGINT, before)
        assert child.stdin and child.stdout
        child.stdin.write(b"It rained.\n")
        assert b'"ok"' in child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.wait(30) == -signal.SIGINT


@pytest.mark.parametrize("method", ["parse", "parse_many", "parse_file"])
def test_another_thread_runs_and_ctrl_c_stops_the_parser(
    english: Grammar, method: str, tmp_path: Path
) -> None:
    arguments: dict[str, list[object]] = {
        "parse": [ENDLESS],
        "parse_many": [[ENDLESS] * 9],
        "parse_file": [[ENDLESS], tmp_path / "out"],
    }
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer needs the GIL. If it never got it, or the signal had no effect, the timeout would end the parse.
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        getattr(english, method)(*arguments[method], n=1, count=True, timeout=60, max_memory=1 << 20)
    signal.signal(signal.SIGINT, before)
    assert time.monotonic() - start < 60
    assert not (tmp_path / "out").exists()
    assert english.parse("It rained.").status == "ok"


def test_a_missing_extra_is_named() -> None:
    script = "import sys; sys.modules.update(dask=None, distributed=None, delphin=None); import infimum; "
    for use, extra in [
        ("import infimum.dask", "dask"),
        ("infimum.Grammar('starter').parse('I sleep').results[0].pydelphin_mrs()", "pydelphin"),
    ]:
        ended = subprocess.run(
            [sys.executable, "-c", script + use], capture_output=True, text=True, check=False
        )
        assert f"infimum[{extra}]" in ended.stderr.splitlines()[-1]
