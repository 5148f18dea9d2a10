"""What the parser says about a sentence."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from infimum import _notebook
from infimum._extras import needs
from infimum._frames import Frame, read_frames
from infimum._options import Prune
from infimum._tree import Tree, read_tree
from infimum._violations import Violation, violation_fields

if TYPE_CHECKING:
    from delphin.derivation import Derivation
    from delphin.dmrs import DMRS
    from delphin.interface import Response
    from delphin.mrs import MRS

Status: TypeAlias = Literal["ok", "no-parse", "lexical-gap", "limit", "error"]


@dataclass(frozen=True)
class Reading:
    """One analysis of a sentence. A notebook shows its tree and its MRS."""

    #: The meaning, in SimpleMRS.
    mrs: str
    #: The tree, in the Unified Derivation Format.
    derivation: str = field(repr=False)
    #: The score under the grammar's model, or 0 without one.
    score: float
    #: The first root that it satisfies.
    root: str
    #: With `robust=True`, what it overlooks and what that costs. A strict reading costs 0.
    cost: float = field(default=0.0, repr=False)
    violations: tuple[Violation, ...] = field(default=(), repr=False)
    #: With `frames=True`, the case frames, and how well they suit the memory beside those of other readings.
    frames: tuple[Frame, ...] = field(default=(), repr=False)
    fit: float | None = field(default=None, repr=False)
    _labels: str = field(default="", repr=False, compare=False)

    @property
    def tree(self) -> Tree:
        """The derivation as objects, which are made anew each time."""
        return read_tree(self.derivation, self._labels)

    def pydelphin_mrs(self) -> MRS:
        """The meaning as a `delphin.mrs.MRS`."""
        with needs("pydelphin"):
            from delphin.codecs import simplemrs
        return simplemrs.decode(self.mrs)

    def pydelphin_dmrs(self) -> DMRS:
        """The meaning as a `delphin.dmrs.DMRS`."""
        with needs("pydelphin"):
            from delphin import dmrs
        return dmrs.from_mrs(self.pydelphin_mrs())

    def pydelphin_derivation(self) -> Derivation:
        """The tree as a `delphin.derivation.Derivation`."""
        with needs("pydelphin"):
            from delphin import derivation
        return derivation.from_string(self.derivation)

    def _repr_svg_(self) -> str:
        return self.tree.svg()

    def _repr_html_(self) -> str:
        return _notebook.reading(self)


@dataclass(frozen=True)
class Answer:
    """The outcome for one sentence, with the fields of a line from `infimum parse --format json`."""

    #: The place of the sentence in its corpus, from 1.
    id: int
    #: The text that was parsed.
    input: str
    status: Status
    #: With `count`, the number of all readings; without it, the number of results.
    readings: int
    #: The readings, best first.
    results: list[Reading] = field(repr=False, hash=False)
    #: The cause of a gap, a limit or an error.
    message: str | None = None
    #: For `limit`: `timeout`, `max-memory`, `max-words`, `max-effort`, `prune` or `runaway`.
    limit: str | None = field(default=None, repr=False)
    #: For `lexical-gap`: the first word that no lexical edge covers.
    word: str | None = field(default=None, repr=False)
    #: The id that a table, JSON lines or CoNLL-U give the sentence.
    source_id: str | None = field(default=None, repr=False)
    #: In prose, its first character in the whole text and the one after its last.
    offsets: tuple[int, int] | None = field(default=None, repr=False)
    #: How the search was pruned, if it was. The readings are then only some of all.
    pruned: Prune | None = field(default=None, repr=False)
    #: With `guess_words`, the unknown words that have borrowed entries, in the order of the input.
    guessed: tuple[str, ...] = field(default=(), repr=False)

    @staticmethod
    def from_json(line: str | bytes) -> Answer:
        """Reads a line from `infimum parse --format json`, `parse_file` or a shard. Its trees have no labels."""
        try:
            return read_answer(line, ())
        except (AttributeError, KeyError, TypeError) as fault:
            raise ValueError(f"this JSON is no answer from Infimum: {line[:60]!r}") from fault

    def pydelphin_response(self) -> Response:
        """The answer as a `delphin.interface.Response`, which is what PyDelphin's `ACEParser` returns."""
        with needs("pydelphin"):
            from delphin.interface import Response
        results = [
            {"result-id": at, "mrs": it.mrs, "derivation": it.derivation, "flags": [(":ascore", it.score)]}
            for at, it in enumerate(self.results)
        ]
        return Response(input=self.input, readings=self.readings, error=self.message, results=results)

    def _repr_html_(self) -> str:
        return _notebook.answer(self)


def read_answer(line: str | bytes, labels: Sequence[str]) -> Answer:
    """The answer in a line of JSON, with the labels of each result if there are any."""
    found = json.loads(line)
    results = [_reading(it, labels[at] if labels else "") for at, it in enumerate(found["results"])]
    causes = found.get("message"), found.get("limit"), found.get("word")
    offsets = tuple(found["offsets"]) if "offsets" in found else None
    outcome = found["status"], found["readings"], results, *causes
    return Answer(
        found["id"],
        found["input"],
        *outcome,
        source_id=found.get("source_id"),
        offsets=offsets,
        pruned=found.get("pruned"),
        guessed=tuple(found.get("guessed", ())),
    )


def _reading(found: dict[str, Any], labels: str) -> Reading:
    violations = tuple(Violation(**violation_fields(it)) for it in found.get("violations", ()))
    extras = found.get("cost", 0.0), violations, read_frames(found.get("frames", ())), found.get("fit")
    return Reading(found["mrs"], found["derivation"], found["score"], found["root"], *extras, labels)
