"""Derivation trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from infimum import _native

_STRING = r'"(?:[^"\\]|\\.)*"'
# In the Unified Derivation Format: the start of a node, the words of an entry, or the end of a node.
_PIECE = rf"(?s)\(\d+ (.+?) (\S+) (\d+) (\d+)(?= \()|\(({_STRING})(?: \d+ {_STRING})*\)|\)"


@dataclass(frozen=True, repr=False)
class Tree:
    """A rule with its daughters, or a lexical entry with its words.

    A notebook shows it as a picture. As a string it is in brackets: `(S (NP Kim) (VP (VP sleeps)))`.
    """

    #: The rule or the entry.
    name: str
    #: The category, such as `NP`, if the grammar has labels and they were asked for.
    label: str | None
    #: The number of tokens before it, and up to its end.
    start: int
    end: int
    score: float
    #: The words of an entry; `None` for a rule.
    form: str | None = None
    daughters: list[Tree] = field(default_factory=list, hash=False)

    def walk(self) -> Iterator[Tree]:
        """This node and all below it, each before its daughters."""
        return (node for _, node in self._outline())

    def leaves(self) -> list[Tree]:
        """The lexical entries, from left to right."""
        return [node for node in self.walk() if node.form is not None]

    def svg(self) -> str:
        """A picture, as one `<svg>` element."""
        return _native.tree_svg([(depth, it.label, it.name, it.form) for depth, it in self._outline()])

    def _repr_svg_(self) -> str:
        return self.svg()

    def _repr_html_(self) -> str:
        # Inside HTML the picture takes the colour of the text, which a dark theme needs.
        return f'<div style="overflow-x:auto">{self.svg()}</div>'

    def __str__(self) -> str:
        pieces, open_nodes = [], 0
        for depth, node in self._outline():
            words = "" if node.form is None else f" {node.form}"
            pieces.append(f"{')' * (open_nodes - depth)} ({node.label or node.name}{words}")
            open_nodes = depth + 1
        return "".join(pieces)[1:] + ")" * open_nodes

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def _outline(self) -> Iterator[tuple[int, Tree]]:
        pending = [(0, self)]
        while pending:
            depth, node = pending.pop()
            yield depth, node
            pending.extend((depth + 1, daughter) for daughter in reversed(node.daughters))


def read_tree(derivation: str, labels: str) -> Tree:
    """The tree of a derivation. `labels` has a line for each node, in pre-order, or none."""
    remaining = iter(labels.split("\n"))
    heads: list[tuple[str, str | None, int, int, float]] = []
    daughters: list[list[Tree]] = [[]]
    form = None
    for name, score, start, end, words in re.findall(_PIECE, derivation):
        if name:
            heads.append((name, next(remaining, None) or None, int(start), int(end), float(score)))
            daughters.append([])
        elif words:
            form = re.sub(r"(?s)\\(.)", r"\1", words[1:-1])
        else:
            node = Tree(*heads.pop(), form, daughters.pop())
            daughters[-1].append(node)
            form = None
    return daughters[0][0]
