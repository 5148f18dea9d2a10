#!/usr/bin/env python3
"""Measure case frames through the command line, and print Markdown tables."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from corpus import run

Clause = dict[str, Any]
Key = Callable[[Clause, dict[str, str]], Hashable]
# The role that a method gives to each argument of each clause.
Roles = list[list[str | None]]

FOLDS = 10
LEMMAS = {"me": "i", "him": "he", "her": "she", "us": "we", "them": "they"}


def read(path: Path) -> list[Clause]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def lines(clauses: list[Clause]) -> str:
    return "".join(json.dumps(clause) + "\n" for clause in clauses)


@contextmanager
def built(args: argparse.Namespace, learned: list[Clause]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        memory, labelled = Path(folder, "memory"), Path(folder, "labelled")
        labelled.write_text(lines(learned))
        build = [args.bin, "frames", "build", "--verbnet", args.verbnet, "--wordnet", args.wordnet]
        build += ["--dimension", args.dimension, "--seed", args.seed, "-o", memory]
        build += ["--learn", labelled] if learned else []
        ended = subprocess.run(build, check=False, capture_output=True, text=True)
        if ended.returncode != 0:
            sys.exit(ended.stderr)
        yield memory


def answers(command: list[str | Path], text: str) -> list[Any]:
    return [json.loads(line) for line in subprocess.check_output(command, input=text, text=True).splitlines()]


def assigned(args: argparse.Namespace, learned: list[Clause], clauses: list[Clause]) -> Roles:
    """Build a memory, and ask it about the clauses with their roles taken out."""
    bare = [
        {**clause, "arguments": [{**it, "role": None} for it in clause["arguments"]]} for clause in clauses
    ]
    with built(args, learned) as memory:
        filled = answers([args.bin, "frames", "assign", memory], lines(bare))
    return [[argument["role"] for argument in clause["arguments"]] for clause in filled]


def from_sentences(args: argparse.Namespace, clauses: list[Clause]) -> None:
    """Parse each clause's sentence, and look for its roles in the frame that the best reading has for its verb."""
    print("\n| reading | sentences parsed | roles found, % |\n|---|---|---|")
    with built(args, []) as memory:
        parse = [
            args.bin,
            "parse",
            args.grammar,
            "-q",
            "--format",
            "json",
            "-n",
            "1",
            "--frames",
            "--memory",
            memory,
        ]
        for name, extra in [
            ("the grammar's first", ["--rerank", "1"]),
            ("by default", []),
            ("the best of 1,000", ["--rerank", "1000"]),
        ]:
            parsed = answers(parse + extra, "".join(clause["sentence"] + "\n" for clause in clauses))
            pairs = [
                (it, answer["results"][0])
                for it, answer in zip(clauses, parsed, strict=True)
                if answer["results"]
            ]
            found = [role for clause, result in pairs for role in found_roles(clause, result["frames"])]
            print(f"| {name} | {len(pairs)} of {len(clauses)} | {100 * sum(found) / len(found):.1f} |")


def found_roles(clause: Clause, frames: list[Any]) -> Iterator[bool]:
    own = [
        it for frame in frames if frame["predicate"].split("_")[0] == clause["verb"] for it in frame["roles"]
    ]
    for argument in clause["arguments"]:
        head = argument["head"].lower()
        yield (argument["role"], LEMMAS.get(head, head)) in [(it["role"], it["head"].lower()) for it in own]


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
    if args.grammar:
        from_sentences(args, clauses)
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
    command.add_argument("--grammar", help="also parse the `sentence` of each clause with this")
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
