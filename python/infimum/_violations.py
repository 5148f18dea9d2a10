"""What a robust reading has overlooked."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Words(NamedTuple):
    """A stretch of the input."""

    text: str
    #: The number of tokens before it, and up to its end.
    span: tuple[int, int]
    #: The same in characters, if the tokens have positions.
    characters: tuple[int, int] | None


@dataclass(frozen=True)
class Violation:
    """A clash, a wrong form, an unknown word, or a break between fragments."""

    #: Such as `agreement`, `case`, `inflection`, `unknown word` or `fragments`.
    kind: str
    cost: float
    #: The rule, the path in it, and the two types that clash there.
    rule: str
    path: str
    types: tuple[str, ...]
    #: The tokens of the phrase.
    span: tuple[int, int]
    #: The words at fault.
    words: tuple[Words, ...] = field(repr=False)


def violation_fields(found: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Violation` for its object in JSON."""
    words = (
        Words(it["text"], tuple(it["span"]), it["characters"] and tuple(it["characters"]))
        for it in found["words"]
    )
    plain = {name: found[name] for name in ("kind", "cost", "rule", "path")}
    return {**plain, "types": tuple(found["types"]), "span": tuple(found["span"]), "words": tuple(words)}
