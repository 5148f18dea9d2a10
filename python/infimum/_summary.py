"""How the items of a corpus have fared."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Summary:
    """The counts of a run. As a string it is the summary that `infimum parse` prints."""

    items: int
    #: The items with nothing in them, which count in nothing below.
    blank: int
    parsed: int
    #: Those of them that only robust parsing has found readings for.
    relaxed: int
    no_parse: int
    lexical_gaps: int
    #: The items that a limit has stopped, by the limit's name.
    limits: dict[str, int]
    errors: int
    #: The readings of all parsed items.
    readings: int
    #: The words at the first gaps of items. Among many thousands, the rare ones are left out.
    unknown_words: Counter[str] = field(repr=False)
    _text: str = field(repr=False)
    #: Whether the search was pruned, so that `readings` counts only those that it has found.
    pruned: bool = field(default=False, repr=False)
    #: The parsed items that have a guessed word, and the guessed words of all items.
    guessed: int = field(default=0, repr=False)
    guessed_words: Counter[str] = field(default_factory=Counter, repr=False)

    def __str__(self) -> str:
        return self._text


def read_summary(counts: str, text: str) -> Summary:
    found = json.loads(counts)
    found.update(
        unknown_words=Counter(found["unknown_words"]),
        guessed_words=Counter(found["guessed_words"]),
        _text=text,
    )
    return Summary(**{name: found[name] for name in Summary.__dataclass_fields__})
