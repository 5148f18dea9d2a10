"""The keyword arguments that all ways of parsing share."""

from collections.abc import Mapping, Sequence
from typing import TypedDict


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


def joined(options: Mapping[str, object], **more: object) -> dict[str, object]:
    """The caller's options, which must be those above, and a function's own."""
    for name in options:
        if name not in ParseOptions.__annotations__:
            known = ", ".join(ParseOptions.__annotations__)
            raise TypeError(f"unexpected keyword argument {name!r}; the options of parsing are {known}")
    return {**options, **more}
