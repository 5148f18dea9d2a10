#!/usr/bin/env python3
"""Time whole processes of Infimum beside ACE, which $ACE names, and print a Markdown table.

Times are the best of several rounds in which the programs take turns. Parsing builds each sentence's
whole forest and prints its best reading with the MRS.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ACE_MEMORY = ["--max-chart-megabytes", "6000", "--max-unpack-megabytes", "8000"]
# ACE ends with this status when no sentence has a reading.
ACE_NO_READING = 255


@dataclass(frozen=True, order=True)
class Cost:
    """What one run took."""

    cpu: float
    wall: float
    megabytes: float


def run(command: list[str], source: Path | None) -> Cost:
    with open(source or os.devnull, "rb") as stdin:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
    code = os.waitstatus_to_exitcode(status)
    if code != 0 and not (source and code == ACE_NO_READING):
        sys.exit(f"exit status {code}: {' '.join(command)}")
    return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024)


def best(commands: list[list[str]], source: Path | None, rounds: int) -> list[Cost]:
    costs = [[run(command, source) for command in commands] for _ in range(rounds)]
    return [min(side, key=lambda cost: cost.wall) for side in zip(*costs, strict=True)]


def own_ratios(parse: list[str], corpus: Path, rounds: int) -> str:
    """The interpreter against the JIT, and one thread against two: medians over neighbouring runs."""
    commands = [[*parse, "-j1", "--engine", "interp"], [*parse, "-j1"], [*parse, "-j2"]]
    costs = [[run(command, corpus) for command in commands] for _ in range(rounds)]
    engines = statistics.median(interpreted.cpu / jit.cpu for interpreted, jit, _ in costs)
    threads = statistics.median(one.wall / two.wall for _, one, two in costs)
    return f"{engines:.2f} | {threads:.2f}"


def row(task: str, ace: Cost, jit: Cost, rest: str = " | ") -> None:
    times = f"{ace.cpu:.3f} | {jit.cpu:.3f} | {ace.cpu / jit.cpu:.1f}"
    print(f"| {task} | {times} | {ace.megabytes:.0f} | {jit.megabytes:.0f} | {rest} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", help="a grammar's config.tdl")
    parser.add_argument("corpora", nargs="+", type=Path, help="files with a sentence on each line")
    parser.add_argument("--bin", default="target/release/infimum")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    ace_binary = os.environ.get("ACE", "ace")
    print("| task | ACE, s | Infimum, s | ratio | ACE, MB | Infimum, MB | interpreter / JIT | -j 1 / -j 2 |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        theirs, ours, first = f"{folder}/ace", f"{folder}/infimum", Path(folder, "first")
        builds = [
            [ace_binary, "-g", args.config, "-G", theirs],
            [args.bin, "compile", args.config, "-o", ours],
        ]
        slow, fast = best(builds, None, args.rounds)
        row("compile", slow, fast)
        ace = [ace_binary, "-g", theirs, "-1", *ACE_MEMORY]
        parse = [args.bin, "parse", ours, "--format", "json", "-n", "1"]
        first.write_bytes(args.corpora[0].read_bytes().splitlines(keepends=True)[0])
        slow, fast = best([ace, [*parse, "-j1"]], first, args.rounds * 3)
        row("start", slow, fast)
        for corpus in args.corpora:
            slow, fast = best([ace, [*parse, "-j1"]], corpus, args.rounds)
            row(corpus.stem, slow, fast, own_ratios(parse, corpus, args.rounds * 5))


if __name__ == "__main__":
    main()
