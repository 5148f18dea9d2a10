"""Why a sentence has no reading."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from infimum import _notebook
from infimum._answers import Answer, Reading, Status
from infimum._violations import Violation, violation_fields


class SourceLine(NamedTuple):
    """A line of the grammar that gives a type."""

    #: The file and the number of the line.
    location: str
    text: str
    #: How it gives the type, and in which definition.
    how: str


@dataclass(frozen=True)
class Fault(Violation):
    """A violation, with what the grammar's sources and its lexicon add to it."""

    #: What is wrong with which words, in one line.
    headline: str
    #: For each of the types, the line that gives it.
    lines: tuple[SourceLine | None, ...] = field(repr=False)
    #: For an unknown word, known ones that are spelled nearly like it.
    spellings: tuple[str, ...]


@dataclass(frozen=True)
class Diagnosis:
    """Faults that together keep the sentence from a reading."""

    cost: float
    faults: tuple[Fault, ...]
    #: The best reading that overlooks them, or a cover of fragments.
    reading: Reading = field(repr=False)


@dataclass(frozen=True, repr=False)
class Explanation:
    """What is wrong with a sentence. It shows as the text of `infimum explain`."""

    input: str
    #: How strict parsing has gone, or the limit that has stopped the search for faults.
    status: Status
    message: str | None
    #: The best reading, if the sentence has one as it stands.
    reading: Reading | None
    #: The ways to account for it, the cheapest first.
    diagnoses: tuple[Diagnosis, ...]
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        return _notebook.explanation(self)


def read_explanation(line: str, text: str, readings: Answer) -> Explanation:
    """`readings` has the strict reading, or one for each diagnosis."""
    found = json.loads(line)
    diagnoses = tuple(
        Diagnosis(it["cost"], tuple(map(_fault, it["faults"])), reading)
        for it, reading in zip(found["diagnoses"], readings.results, strict=False)
    )
    strict = None if diagnoses else next(iter(readings.results), None)
    return Explanation(found["input"], found["status"], found["message"], strict, diagnoses, text)


def _fault(found: dict[str, Any]) -> Fault:
    lines = tuple(it and SourceLine(it["location"], it["text"], it["how"]) for it in found["lines"])
    return Fault(
        **violation_fields(found),
        headline=found["headline"],
        lines=lines,
        spellings=tuple(found["spellings"]),
    )
