"""The keyword arguments that all ways of parsing share."""

from collections.abc import Mapping, Sequence
from typing import TypedDict, cast

from infimum import _native
from infimum._frames import Memory
from infimum._paths import StrPath


class ParseOptions(TypedDict, total=False):
    """The options of `infimum parse`, as keyword arguments. `None` stands for the default.

    n: Keep only the best n readings. Without it all are kept, and a long sentence can have millions.
    count: Count all readings, also those that are not kept.
    roots: The instances to use as roots, instead of the grammar's parsing-roots.
    yy: The input is a YY lattice.
    yy_rules: Each YY token is a stem with the names of its affixing rules.
    normalize: Spell accents as the lexicon does. True by default.
    timeout: The seconds for one sentence.
    max_memory: The megabytes for one sentence's chart and readings; 4096 by default.
    max_words: The most tokens in one sentence; 300 by default.
    frames: Give each reading its case frames, and rank the readings by their fit.
    memory: With `frames`, a `Memory` or its file, instead of the bundled frames.
    rerank: With `frames` and `n`, the number of readings to compare.
    """

    n: int | None
    count: bool
    roots: str | Sequence[str] | None
    yy: bool
    yy_rules: bool
    normalize: bool
    timeout: float | None
    max_memory: int | None
    max_words: int | None
    frames: bool
    memory: Memory | StrPath | None
    rerank: int | None


def joined(options: Mapping[str, object], **more: object) -> dict[str, object]:
    """The caller's options, which must be those above, and a function's own, with their files opened."""
    for name in options:
        if name not in ParseOptions.__annotations__:
            known = ", ".join(ParseOptions.__annotations__)
            raise TypeError(f"unexpected keyword argument {name!r}; the options of parsing are {known}")
    memory = options.get("memory")
    if memory is not None and not options.get("frames"):
        raise ValueError("memory needs frames=True")
    if memory is not None and not isinstance(memory, Memory):
        more["memory"] = Memory(cast(StrPath, memory))
    return {**options, **more}


def job(grammar: _native.Grammar, options: Mapping[str, object]) -> _native.Job:
    """The job for what `joined` has returned."""
    rest = dict(options)
    frames, memory = rest.pop("frames", False), rest.pop("memory", None)
    framer = (memory if isinstance(memory, Memory) else Memory())._native if frames else None
    return _native.Job(grammar, {"memory": framer, **rest})
