"""Answers as HTML, for notebooks."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from infimum._answers import Answer, Reading
    from infimum._explanation import Explanation

SHOWN_READINGS = 5
UNFOLDED = '<details open="">'


def answer(it: Answer) -> str:
    """The sentence and its outcome, the best reading, and the next few folded."""
    outcome = f"{it.readings} reading{'' if it.readings == 1 else 's'}" if it.status == "ok" else it.status
    cause = f": {escape(it.message)}" if it.message else ""
    method = f" (pruned: {it.pruned})" if it.pruned else ""
    if it.guessed:
        method += f" (guessed: {', '.join(it.guessed)})"
    parts = [f"<p><b>{escape(it.input)}</b><br/>{escape(outcome)}{cause}{escape(method)}</p>"]
    for at, result in enumerate(it.results[:SHOWN_READINGS]):
        title = f"<summary>Reading {at + 1}</summary>"
        parts.append(f"{'<details>' if at else UNFOLDED}{title}{reading(result)}</details>")
    if len(it.results) > SHOWN_READINGS:
        parts.append(f"<p>{len(it.results) - SHOWN_READINGS} more are in <code>results</code>.</p>")
    return f"<div>{''.join(parts)}</div>"


def explanation(it: Explanation) -> str:
    """The text, and the reading that comes nearest."""
    nearest = it.diagnoses[0].reading if it.diagnoses else it.reading
    return f"<div><pre>{escape(str(it))}</pre>{nearest.tree._repr_html_() if nearest else ''}</div>"


def reading(it: Reading) -> str:
    """The tree, and the MRS with a line for each predication."""
    lines = (
        it.mrs.replace("  [ ", "\n        [ ").replace(" RELS: ", "\nRELS: ").replace(" HCONS: ", "\nHCONS: ")
    )
    notes = "".join(f"<li>{escape(note)}</li>" for note in _notes(it))
    mrs = f'<pre style="overflow-x:auto">{escape(lines)}</pre>'
    return f"<div>{notes and f'<ul>{notes}</ul>'}{it.tree._repr_html_()}{mrs}</div>"


def _notes(it: Reading) -> Iterator[str]:
    for violation in it.violations:
        yield f"{violation.kind} (cost {violation.cost:g}): {', '.join(words.text for words in violation.words)}"
    for frame in it.frames:
        cases = [f"{role.role} {role.head}" for role in frame.roles] + [
            f"{role} is missing" for role in frame.missing
        ]
        yield f"{frame.predicate}: {', '.join(cases)}"
