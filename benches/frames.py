#!/usr/bin/env python3
"""Measure case frames through the command line, and print Markdown tables."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from corpus import run

Clause = dict[str, Any]
Key = Callable[[Clause, dict[str, str]], Hashable]
# The role that a method gives to each argument of each clause.
Roles = list[list[str | None]]

FOLDS = 10


def read(path: Path) -> list[Clause]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def lines(clauses: list[Clause]) -> str:
    return "".join(json.dumps(clause) + "\n" for clause in clauses)


def assigned(args: argparse.Namespace, learned: list[Clause], clauses: list[Clause]) -> Roles:
    """Build a memory, and ask it about the clauses with their roles taken out."""
    with tempfile.TemporaryDirectory() as folder:
        memory, labelled = Path(folder, "memory"), Path(folder, "labelled")
        labelled.write_text(lines(learned))
        build = [
            args.bin,
            "frames",
            "build",
            "--verbnet",
            args.verbnet,
            "--wordnet",
            args.wordnet,
            "-o",
            memory,
        ]
        build += ["--dimension", args.dimension, "--seed", args.seed]
        build += ["--learn", labelled] if learned else []
        built = subprocess.run(build, check=False, capture_output=True, text=True)
        if built.returncode != 0:
            sys.exit(built.stderr)
        bare = [
            {**clause, "arguments": [{**it, "role": None} for it in clause["arguments"]]}
            for clause in clauses
        ]
        output = subprocess.check_output([args.bin, "frames", "assign", memory], input=lines(bare), text=True)
    return [[argument["role"] for argument in json.loads(line)["arguments"]] for line in output.splitlines()]


def counted(keys: list[Key], learned: list[Clause], clauses: list[Clause]) -> Roles:
    """Give each argument the commonest role of the first of its keys that has been seen."""
    counts: defaultdict[Hashable, Counter[str]] = defaultdict(Counter)
    for clause in learned:
        for argument in clause["arguments"]:
            for key in keys:
                counts[key(clause, argument)][argument["role"]] += 1

    def role(clause: Clause, argument: dict[str, str]) -> str | None:
        seen = (counts[key(clause, argument)] for key in keys)
        return next((count.most_common(1)[0][0] for count in seen if count), None)

    return [[role(clause, argument) for argument in clause["arguments"]] for clause in clauses]


def cross_validated(method: Callable[[list[Clause], list[Clause]], Roles], clauses: list[Clause]) -> Roles:
    """Clause number n is in fold n mod 10, and gets its roles from the other nine."""
    roles: Roles = [[] for _ in clauses]
    for fold in range(FOLDS):
        learned = [clause for number, clause in enumerate(clauses) if number % FOLDS != fold]
        roles[fold::FOLDS] = method(learned, clauses[fold::FOLDS])
    return roles


def percentage(roles: Roles, clauses: list[Clause]) -> float:
    pairs = [
        pair
        for given, it in zip(roles, clauses, strict=True)
        for pair in zip(given, it["arguments"], strict=True)
    ]
    return 100 * len([role for role, argument in pairs if role == argument["role"]]) / len(pairs)


def accuracy(args: argparse.Namespace) -> None:
    def function(_: Clause, argument: dict[str, str]) -> Hashable:
        return argument["function"]

    def verb(clause: Clause, argument: dict[str, str]) -> Hashable:
        return clause["verb"], argument["function"]

    clauses = read(args.clauses)
    unlearned, by_verb = (
        assigned(args, [], clauses),
        cross_validated(lambda *it: counted([verb], *it), clauses),
    )
    methods = {
        "Commonest role of the function": cross_validated(lambda *it: counted([function], *it), clauses),
        "Commonest role of verb and function, else of the function": cross_validated(
            lambda *it: counted([verb, function], *it), clauses
        ),
        "Commonest role of verb and function, else the memory's": [
            [first or second for first, second in zip(*pair, strict=True)]
            for pair in zip(by_verb, unlearned, strict=True)
        ],
        "The memory, without learning": unlearned,
    }
    if args.learn:
        methods["The memory, with learning"] = cross_validated(lambda *it: assigned(args, *it), clauses)
    print(f"| method | {args.clauses.stem}, % |\n|---|---|")
    for name, roles in methods.items():
        print(f"| {name} | {percentage(roles, clauses):.1f} |")
    if percentage(roles, clauses) < args.at_least:
        sys.exit(f"the last row is below {args.at_least}")


def overhead(args: argparse.Namespace) -> None:
    variants = {"no frames": [], "`--frames`": ["--frames"]}
    variants |= {f"`--frames {extra}`": ["--frames", *extra.split()] for extra in args.also}
    parse = [args.bin, "parse", args.grammar, "--format", "json", "-j1", *["-n", "1"] * (not args.all)]
    rounds = [
        [run(parse + extra, args.corpus).cpu for extra in variants.values()] for _ in range(args.rounds)
    ]
    least = [min(times) for times in zip(*rounds, strict=True)]
    print("| run | CPU seconds | ratio |\n|---|---|---|")
    for name, seconds in zip(variants, least, strict=True):
        print(f"| {name} | {seconds:.3f} | {seconds / least[0]:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/infimum")
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("accuracy", help="the share of right roles, beside counting baselines")
    command.set_defaults(measure=accuracy)
    command.add_argument("verbnet", help="the folder of VerbNet's XML files")
    command.add_argument("clauses", type=Path, help="labelled clauses")
    command.add_argument("--wordnet", default="/usr/share/wordnet")
    command.add_argument("--learn", action="store_true", help="also learn, in ten-fold cross-validation")
    command.add_argument("--dimension", default="2048")
    command.add_argument("--seed", default="0")
    command.add_argument("--at-least", type=float, default=0, help="fail if the last row is below this")

    command = commands.add_parser("overhead", help="whole processes with and without --frames, taking turns")
    command.set_defaults(measure=overhead)
    command.add_argument("grammar", help="an image")
    command.add_argument("corpus", type=Path, help="a sentence on each line")
    command.add_argument("--all", action="store_true", help="print all readings instead of the best")
    command.add_argument(
        "--also", action="append", default=[], help="options for a further row, after --also="
    )
    command.add_argument("--rounds", type=int, default=10)

    args = parser.parse_args()
    args.measure(args)


if __name__ == "__main__":
    main()
