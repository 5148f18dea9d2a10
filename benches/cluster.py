#!/usr/bin/env python3
"""Time a corpus through `infimum-dask` beside one process, and print sentences a CPU second in Markdown.

Each run keeps the best reading of each sentence, in gzipped JSON lines. The corpus is repeated to at least
`--sentences` lines. The caller is the process that reads the corpus, runs the scheduler and writes the shards.
"""

from __future__ import annotations

import argparse
import gzip
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from infimum import Grammar
from infimum.dask import parse_corpus


def cost(work: Callable[[], object]) -> tuple[float, float]:
    """The CPU seconds of this process, and of those that it starts."""

    def children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    own, others = time.process_time(), children()
    work()
    return time.process_time() - own, children() - others


def row(
    grammar: Grammar, corpus: Path, at_least: int, workers: int, prune: Literal["careful", "fast"] | None
) -> str:
    once = corpus.read_text(encoding="utf-8").splitlines()
    sentences = once * -(-at_least // len(once))
    with tempfile.TemporaryDirectory() as folder:
        alone, shards = Path(folder, "alone.gz"), Path(folder, "shards")
        single, _ = cost(lambda: grammar.parse_file(sentences, alone, n=1, threads=1, prune=prune))
        caller, others = cost(
            lambda: parse_corpus(grammar, sentences, shards, n=1, gzip=True, workers=workers, prune=prune)
        )
        packed = b"".join(path.read_bytes() for path in sorted(shards.glob("*.gz")))
        plain = gzip.decompress(packed)
        if plain != gzip.decompress(alone.read_bytes()):
            sys.exit(f"{corpus}: the outputs differ")
    count, words = len(sentences), sum(len(it.split()) for it in once) / len(once)
    rates = f"{count / single:,.0f} | {count / others:,.0f} | {count / caller:,.0f}"
    return f"| {corpus.stem} | {words:.1f} | {rates} | {len(plain) // count:,} | {len(packed) // count:,} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar")
    parser.add_argument("corpora", nargs="+", type=Path, help="files with a sentence on each line")
    parser.add_argument("--sentences", type=int, default=10_000)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--prune", choices=["careful", "fast"])
    args = parser.parse_args()
    grammar = Grammar(args.grammar)
    print("| corpus | words | one process | a worker | the caller | bytes | gzipped |")
    print("|---" * 7 + "|")
    for corpus in args.corpora:
        print(row(grammar, corpus, args.sentences, args.workers, args.prune), flush=True)


if __name__ == "__main__":
    main()
