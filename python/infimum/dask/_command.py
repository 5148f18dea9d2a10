"""The `infimum-dask` command."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Sequence
from typing import get_args

from infimum import Error, Grammar, __version__
from infimum._corpus import InputFormat
from infimum._options import Prune
from infimum.dask._cluster import corpus_log, log
from infimum.dask._run import parse_corpus

INTERRUPTED = 130


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = vars(parser.parse_args(arguments))
    if "-" in (options["corpus"], options["output"]):
        parser.error("the corpus and the output must be files, not standard streams")
    quiet = options.pop("quiet")
    if quiet:
        corpus_log.setLevel(logging.ERROR)
    else:
        log.addHandler(notes := logging.StreamHandler())
        notes.setFormatter(logging.Formatter("note: %(message)s"))
        log.setLevel(logging.INFO)
    if options["guide"] and not options["prune"] and not options["guess_words"]:
        log.info("--guide has no effect without --prune or --guess-words")
    try:
        opening = {name: options.pop(name) for name in ("engine", "guide", "model")}
        options["grammar"] = Grammar(options["grammar"], **opening)
        summary = parse_corpus(**options, progress=None if quiet or not sys.stderr.isatty() else _progress)
    except ValueError as wrong:
        parser.error(str(wrong))
    except (Error, OSError) as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\ninterrupted; the same command goes on from the finished shards", file=sys.stderr)
        return INTERRUPTED
    if not quiet and summary.items:
        print(summary, file=sys.stderr)
    return 0


def _progress(finished: int, total: int) -> None:
    print(
        f"{finished} of {total} shards", end="\n" if finished == total else "\r", file=sys.stderr, flush=True
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="infimum-dask",
        description="Parse a corpus on a Dask cluster. The same command again skips the finished shards.",
    )
    add = parser.add_argument
    add("grammar", help="an image, an ACE config.tdl or a bundled grammar")
    add("corpus", help="the sentences, on lines or in an --input-format, or an [incr tsdb()] profile")
    add("folder", help="where the shards go")
    add("-o", "--output", metavar="FILE", help="also join the shards into this file")
    add("-q", "--quiet", action="store_true", help="show no progress, notes or summary")
    add("-V", "--version", action="version", version=f"%(prog)s {__version__}")

    add = parser.add_argument_group("cluster").add_argument
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="an address or a FILE.json [default: a cluster on this machine]",
    )
    add("-j", "--workers", type=int, metavar="N", help="the local workers [default: one for each processor]")
    add("--shard-size", type=int, metavar="N", help="the sentences in a shard [default: 1000]")
    add("--gzip", action="store_true", help="compress the shards")
    add("--new-limits", action="store_true", help="go on although the finished shards had other limits")

    add = parser.add_argument_group("as for `infimum parse`").add_argument
    add("--format", choices=["json", "text"], default="json", help="[default: json]")
    add("-n", type=int, help="keep only the best N readings")
    add("--roots", type=lambda names: names.split(","), metavar="NAME,...")
    add("--prune", choices=get_args(Prune))
    add("--guess-words", action="store_true")
    add("--guide", metavar="GUIDE")
    add("--model", metavar="MODEL")
    add("--engine", choices=["jit", "interp"], default="jit")
    add("--input-format", choices=get_args(InputFormat), help="[default: by the file's name, or else lines]")
    add("--text-field", metavar="NAME")
    add("--id-field", metavar="NAME")
    add("--encoding", metavar="NAME")
    add("--no-normalize", dest="normalize", action="store_false")
    for flag in "--count", "--yy", "--yy-rules", "--mrs-json", "--dmrs", "--robust", "--frames":
        add(flag, action="store_true")
    add("--costs", metavar="FILE")
    add("--max-cost", type=float, metavar="COST")
    add("--max-effort", type=int, metavar="N")
    add("--memory", metavar="FILE")
    add("--rerank", type=int, metavar="N")
    add("--timeout", type=float, metavar="SECONDS")
    add("--max-memory", type=int, metavar="MB")
    add("--max-words", type=int, metavar="N")
    return parser
