#!/usr/bin/env python3
"""Parse a treebank's sentences exhaustively and in each pruning mode, and print a Markdown table.

The treebank is JSON lines with `input` and `derivation`. F1 is over rules with their character spans, and like the
share with the same best score it is taken on the items that exhaustive parsing finishes.
"""

from __future__ import annotations

import argparse
import json
import lzma
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Answer = dict[str, Any]
Bracket = tuple[str, int, int]

LEXEME = re.compile(r'"(?:[^"\\]|\\.)*"|[()]|[^\s()]+')
POSITION = re.compile(r'\+(?:FROM|TO) (?:#\d+=)?\\"(\d+)\\"')
SAME_SCORE = 1e-3


@dataclass
class OpenNode:
    """A bracket of a derivation that has not been closed yet."""

    name: str | None
    first_position: int
    has_daughters: bool = False


@dataclass
class Run:
    answers: list[Answer]
    seconds: float
    megabytes: float


def brackets(derivation: str) -> Counter[Bracket]:
    """Each use of a rule, with the first and the last character of its tokens."""
    found: Counter[Bracket] = Counter()
    positions: list[int] = []
    above: list[OpenNode] = []
    lexemes = LEXEME.findall(derivation)
    for at, lexeme in enumerate(lexemes):
        if lexeme == "(":
            name = lexemes[at + 2] if lexemes[at + 1].isdigit() else None
            if name and above:
                above[-1].has_daughters = True
            above.append(OpenNode(name, len(positions)))
        elif lexeme == ")":
            node = above.pop()
            own = positions[node.first_position :]
            if node.name and node.has_daughters and own:
                found[node.name, min(own), max(own)] += 1
        else:
            positions += map(int, POSITION.findall(lexeme))
    return found


def parse(command: list[str], sentences: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus.txt")
        corpus.write_text("".join(f"{sentence}\n" for sentence in sentences), encoding="utf-8")
        output = Path(folder, "answers.jsonl")
        child = subprocess.Popen([*command, corpus, "-o", output])
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(command)}")
        with output.open(encoding="utf-8") as lines:
            answers = [json.loads(line) for line in lines]
    return Run(answers, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def row(mode: str, run: Run, exhaustive: Run, trees: list[str]) -> str:
    tally: Counter[str] = Counter()
    for answer, reference, tree in zip(run.answers, exhaustive.answers, trees, strict=True):
        results = answer["results"]
        tally["parsed"] += bool(results)
        if reference["status"] == "limit":
            continue
        gold = brackets(tree)
        own = brackets(results[0]["derivation"]) if results else Counter()
        tally["shared"] += 2 * (gold & own).total()
        tally["brackets"] += gold.total() + own.total()
        tally["scored"] += bool(reference["results"])
        if results and reference["results"]:
            tally["same"] += abs(results[0]["score"] - reference["results"][0]["score"]) < SAME_SCORE
    f1 = 100 * tally["shared"] / max(tally["brackets"], 1)
    same = 100 * tally["same"] / max(tally["scored"], 1)
    cost = f"{1000 * run.seconds / len(trees):.1f} | {run.megabytes:.0f}"
    return f"| {mode} | {tally['parsed']} of {len(trees)} | {f1:.1f} | {same:.1f}% | {cost} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", help="an image with a guide")
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--bin", default="target/release/infimum")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth tree")
    parser.add_argument("--timeout", default="10", metavar="SECONDS")
    args = parser.parse_args()
    with (lzma.open if args.treebank.suffix == ".xz" else open)(
        args.treebank, "rt", encoding="utf-8"
    ) as lines:
        items = [item for item in map(json.loads, lines) if item["derivation"]][:: args.every]
    sentences = [item["input"] for item in items]
    trees = [item["derivation"] for item in items]
    command = [
        args.bin,
        "parse",
        args.image,
        "-q",
        "-n1",
        "-j1",
        "--format=json",
        f"--timeout={args.timeout}",
    ]
    print("| mode | parsed | F1 | same best score | CPU ms a sentence | MB |")
    print("|---" * 6 + "|")
    exhaustive = parse(command, sentences)
    print(row("exhaustive", exhaustive, exhaustive, trees), flush=True)
    for mode in ("careful", "fast"):
        print(row(mode, parse([*command, f"--prune={mode}"], sentences), exhaustive, trees), flush=True)


if __name__ == "__main__":
    main()
