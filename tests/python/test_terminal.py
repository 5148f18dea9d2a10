"""The REPL in a real terminal."""

import os
import pty
import select
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

CTRL_C = "\x03"


class Terminal:
    def __init__(self, command: list[str]) -> None:
        self.process, self.screen = pty.fork()
        if self.process == 0:
            os.execve(command[0], command, {**os.environ, "TERM": "xterm"})

    def type(self, keys: str) -> None:
        os.write(self.screen, keys.encode())

    def expect(self, wanted: str, *, pressing: str = "") -> None:
        """Reads up to a text, and presses some keys whenever nothing comes."""
        seen = b""
        for _ in range(5000):
            if select.select([self.screen], [], [], 0.02)[0]:
                seen += os.read(self.screen, 1)
            else:
                self.type(pressing)
            if seen.endswith(wanted.encode()):
                return
        pytest.fail(f"no {wanted!r} in {seen!r}")


@pytest.fixture
def repl(infimum: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Terminal]:
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_STATE_HOME", raising=False)
    subprocess.run([infimum, "new", tmp_path / "grammar"], check=True, capture_output=True)
    terminal = Terminal([str(infimum), "repl", str(tmp_path / "grammar/config.tdl")])
    terminal.expect("> ")
    yield terminal
    os.close(terminal.screen)
    os.waitpid(terminal.process, 0)


def test_ctrl_c_stops_only_the_query(repl: Terminal) -> None:
    for statement in ("spin <- [pred].", "spin :- spin."):
        repl.type(f":define {statement}\r")
        repl.expect("\n")
        repl.expect("> ")
    repl.type("?- spin.\r")
    repl.expect("interrupted", pressing=CTRL_C)
    repl.expect("> ")
    repl.type("?- X is 6 * 7.\r")
    repl.expect("X: 42")


def test_ctrl_c_stops_a_reload_and_keeps_the_grammar(repl: Terminal, tmp_path: Path) -> None:
    with (tmp_path / "grammar/lexicon.tdl").open("a", encoding="utf-8") as lexicon:
        lexicon.writelines(
            f'w{number} := adjective & [ STEM < "w{number}" > ].\n' for number in range(300_000)
        )
    repl.type(":reload\r")
    repl.expect("what was loaded stays as it was", pressing=CTRL_C)
    repl.expect("> ")
    repl.type("Kim sleeps.\r")
    repl.expect("1 reading")
