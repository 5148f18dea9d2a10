"""Learning a guide for pruned parsing."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from infimum import _native
from infimum._grammar import Grammar
from infimum._paths import StrPath

SEED_LIMIT = 1 << 64


@dataclass(frozen=True)
class GuideReport:
    """The outcome of training. As a string it is the report that `infimum train guide` prints."""

    #: The trees that could be used.
    trees: int
    #: Those of them that were held out to measure the guide.
    held_out: int
    #: The items that have no tree.
    without_tree: int
    #: The trees that were passed over, by a rule or entry in them that the grammar lacks.
    unknown_names: Counter[str] = field(repr=False)
    #: The trees that were passed over because the grammar makes other tokens of their sentences.
    other_words: int
    #: The profiles that a virtual profile names and that are not there.
    missing_profiles: list[str]
    #: From 0 to 1, on the held-out trees; `None` if there were too few trees to hold any out.
    tag_accuracy: float | None
    bracket_accuracy: float | None
    rule_accuracy: float | None
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def train_guide(
    grammar: Grammar | StrPath,
    treebanks: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    seed: int = 0,
    threads: int | None = None,
    yy: bool = False,
    yy_rules: bool = False,
    encoding: str | None = None,
) -> GuideReport:
    """Does what `infimum train guide` does. `Grammar(..., guide=output)` then uses the guide.

    treebanks: [incr tsdb()] profiles or folders of them, JSON lines with `input` and `derivation`, or the
        JSON output of parsing.
    output: The guide to write. A file that is not a guide is never replaced.
    seed: The same seed and trees give the same guide, with any number of threads.

    It releases the GIL. Ctrl-C stops it, and nothing is written.
    """
    if threads is not None and threads < 1:
        raise ValueError(f"threads: expected 1 or more, not {threads}")
    if not 0 <= seed < SEED_LIMIT:
        raise ValueError(f"seed: expected a number from 0 that fits in 64 bits, not {seed}")
    if yy_rules and not yy:
        raise ValueError("yy_rules needs yy=True")
    paths = [treebanks] if isinstance(treebanks, str | os.PathLike) else list(treebanks)
    opened = grammar if isinstance(grammar, Grammar) else Grammar(grammar)
    settings = {"seed": seed, "threads": threads, "yy": yy, "yy_rules": yy_rules, "encoding": encoding}
    counts, text = _native.train_guide(opened._native, paths, output, settings)
    found = json.loads(counts)
    found.update(unknown_names=Counter(found["unknown_names"]), _text=text)
    return GuideReport(**{name: found[name] for name in GuideReport.__dataclass_fields__})
