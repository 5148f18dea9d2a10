"""The keyword arguments that all ways of parsing share."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from infimum import _native
from infimum._frames import Memory
from infimum._paths import StrPath

Prune: TypeAlias = Literal["careful", "fast"]


class ParseOptions(TypedDict, total=False):
    """The options of `infimum parse`, as keyword arguments. `None` stands for the default.

    n: Keep only the best n readings. Without it all are kept, and a long sentence can have millions.
    count: Count all readings, also those that are not kept.
    roots: The instances to use as roots, instead of the grammar's parsing-roots.
    prune: Build only the edges that the grammar's guide expects. It is far faster, and finds only some readings.
    guess_words: Give an unknown word the entries of the lexicon's open classes that suit its ending.
    yy: The input is a YY lattice.
    yy_rules: Each YY token is a stem with the names of its affixing rules.
    normalize: Spell accents as the lexicon does, and clear away invisible characters. True by default.
    timeout: The seconds for one sentence.
    max_memory: The megabytes for one sentence's chart and readings; 4096 by default.
    max_words: The most tokens in one sentence; 300 by default.
    robust: Give a sentence without a reading the cheapest ones that overlook its faults, or else fragments.
    costs: With `robust`, a file that says what may be violated, and at what cost.
    max_cost: With `robust`, the most that a reading may cost; 3 by default.
    max_effort: With `robust`, the most rule applications in the search.
    frames: Give each reading its case frames, and rank the readings by their fit.
    memory: With `frames`, a `Memory` or its file, instead of the bundled frames.
    rerank: With `frames` and `n`, the number of readings to compare.
    """

    n: int | None
    count: bool
    roots: str | Sequence[str] | None
    prune: Prune | None
    guess_words: bool
    yy: bool
    yy_rules: bool
    normalize: bool
    timeout: float | None
    max_memory: int | None
    max_words: int | None
    robust: bool
    costs: StrPath | None
    max_cost: float | None
    max_effort: int | None
    frames: bool
    memory: Memory | StrPath | None
    rerank: int | None


def joined(options: Mapping[str, Any], **more: object) -> dict[str, object]:
    """The caller's options, which must be those above, and a function's own, with their files opened."""
    for name in options:
        if name not in ParseOptions.__annotations__:
            known = ", ".join(ParseOptions.__annotations__)
            raise TypeError(f"unexpected keyword argument {name!r}; the options of parsing are {known}")
    for name, flag in ("costs", "robust"), ("memory", "frames"):
        if options.get(name) is not None and not options.get(flag):
            raise ValueError(f"{name} needs {flag}=True")
    if (costs := options.get("costs")) is not None:
        with open(os.fspath(costs), "rb") as file:
            more["costs"] = os.fspath(costs), file.read()
    if not isinstance(memory := options.get("memory"), Memory | None):
        more["memory"] = Memory(memory)
    return {**options, **more}


def job(grammar: _native.Grammar, options: Mapping[str, Any]) -> _native.Job:
    """The job for what `joined` has returned."""
    rest = dict(options)
    robust, costs, frames, memory = (rest.pop(name, None) for name in ("robust", "costs", "frames", "memory"))
    return _native.Job(grammar, rest, bool(robust), costs, (memory or Memory())._native if frames else None)
