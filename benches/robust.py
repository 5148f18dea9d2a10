#!/usr/bin/env python3
"""How often `infimum parse --robust` recovers the meaning of an ungrammatical sentence, and how fast.

Each line of PAIRS has a sentence, a tab and its correction. A sentence is recovered if one of its three cheapest
readings has the predicates of some reading of the correction. A cover of fragments does not count.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


def parse(command: list[str], sentence: str) -> tuple[list[dict[str, Any]], float]:
    """The results for a sentence, and the seconds that a whole process takes for it."""
    start = time.perf_counter()
    done = subprocess.run(command, input=sentence + "\n", capture_output=True, text=True, check=True)
    return json.loads(done.stdout)["results"], time.perf_counter() - start


def predicates(result: dict[str, Any]) -> list[str]:
    return sorted(re.findall(r"\[ (\S+?)<-?\d+:-?\d+>", result["mrs"]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image")
    parser.add_argument("pairs", type=Path)
    parser.add_argument("--infimum", default="target/release/infimum")
    parser.add_argument("--costs", help="a file of costs instead of the default ones")
    parser.add_argument("--at-least", type=float, default=0, metavar="PERCENT", help="fail below this share")
    arguments = parser.parse_args()
    strict = [arguments.infimum, "parse", arguments.image, "--format", "json", "-j", "1"]
    robust = [*strict, "--robust", "-n", "3", *(["--costs", arguments.costs] if arguments.costs else [])]
    first, recovered, times = 0, 0, []
    for line in arguments.pairs.read_text(encoding="utf-8").splitlines():
        sentence, correction = line.split("\t")
        wanted = [predicates(result) for result in parse(strict, correction)[0]]
        results, seconds = parse(robust, sentence)
        hits = [
            predicates(one) in wanted for one in results if one["root"] != "fragments" and predicates(one)
        ]
        first, recovered = first + any(hits[:1]), recovered + any(hits)
        times.append(seconds)
        if not any(hits):
            print(f"missed: {sentence}")
    share = 100 * recovered / len(times)
    print(f"{recovered} of {len(times)} recovered ({share:.1f}%), {first} by the first reading")
    print(f"seconds a sentence: median {statistics.median(times):.3f}, most {max(times):.3f}")
    return int(share < arguments.at_least)


if __name__ == "__main__":
    sys.exit(main())
