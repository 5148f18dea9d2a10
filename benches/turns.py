#!/usr/bin/env python3
"""Compare `infimum parse` commands, such as two builds, that take turns sentence by sentence.

Where the load of a machine changes from second to second, this shows differences that whole runs hide.
Example: benches/turns.py corpus.txt "old/infimum parse old.image -n 1" "infimum parse new.image -n 1"
"""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys
import time
from pathlib import Path


def answer_time(child: subprocess.Popen[bytes], line: bytes) -> float:
    assert child.stdin and child.stdout
    start = time.perf_counter()
    child.stdin.write(line + b"\n")
    child.stdin.flush()
    if not child.stdout.readline():
        sys.exit(f"no answer from {child.args!r}")
    return time.perf_counter() - start


def one_round(commands: list[str], lines: list[bytes]) -> list[float]:
    """The seconds that each command takes. Each sentence has another go first."""
    calls = [[*shlex.split(command), "-q", "-j1", "--format=json"] for command in commands]
    children = [subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for call in calls]
    seconds = [0.0] * len(children)
    for number, line in enumerate(lines):
        for turn in range(len(children)):
            place = (number + turn) % len(children)
            seconds[place] += answer_time(children[place], line)
    for child in children:
        child.communicate()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a file with a sentence on each line")
    parser.add_argument("commands", nargs="+", metavar="COMMAND")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    for _ in range(args.rounds):
        seconds = one_round(args.commands, args.corpus.read_bytes().splitlines())
        print("  ".join(f"{own:.2f} s ({seconds[0] / own:.3f}x)" for own in seconds), flush=True)


if __name__ == "__main__":
    main()
