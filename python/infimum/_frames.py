"""Case frames, and the memory that they come from."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from infimum import _native
from infimum._paths import StrPath


class Role(NamedTuple):
    """A phrase in a case."""

    #: Such as `Agent`.
    role: str
    #: The filler's lemma or name.
    head: str
    #: From 0 to 1.
    strength: float


class Frame(NamedTuple):
    """A predicate with its cases."""

    predicate: str
    roles: tuple[Role, ...]
    #: The obligatory cases that nothing fills.
    missing: tuple[str, ...]
    #: The class whose frame fits best, if the memory knows the verb.
    verb_class: str | None


class _HitFields(NamedTuple):
    id: int
    input: str
    similarity: float
    frames: tuple[Frame, ...]


class Hit(_HitFields):
    """A sentence that a search has found. It unpacks as `id, input, similarity, frames`."""

    #: The id that its corpus gives it.
    source_id: str | None = None


class Memory:
    """A holographic memory of case frames, for the option `memory`. It can be pickled.

    `path` is a stored memory or a frames file. Without one it has the bundled frames.
    """

    def __init__(self, path: StrPath | None = None) -> None:
        self._native = _native.Memory(path)

    @staticmethod
    def build(
        *,
        verbnet: StrPath | None = None,
        wordnet: StrPath | None = None,
        frames: StrPath | Iterable[StrPath] = (),
        learn: StrPath | Iterable[StrPath] = (),
        dimension: int | None = None,
        seed: int | None = None,
    ) -> Memory:
        """Does what `infimum frames build` does, with the options of the same names."""
        return _wrap(
            _native.Memory.build((verbnet, wordnet), (_paths(frames), _paths(learn)), dimension, seed)
        )

    def save(self, path: StrPath) -> None:
        """Stores it. No other kind of file is replaced."""
        self._native.save(path)

    def assign(self, clause: Mapping[str, Any]) -> dict[str, Any]:
        """The clause with the `role` and the `strength` of each argument, as from `infimum frames assign`.

        A clause is like `{"verb": "break", "arguments": [{"function": "subject", "head": "stone"}]}`.
        """
        return dict(json.loads(self._native.assign(json.dumps(dict(clause)))))

    def __repr__(self) -> str:
        return f"<Memory: {self._native.sizes()}>"

    def __reduce__(self) -> tuple[Callable[[bytes], Memory], tuple[bytes]]:
        return _unpickle, (self._native.to_bytes(),)


def read_frames(found: Iterable[dict[str, Any]]) -> tuple[Frame, ...]:
    def frame(it: dict[str, Any]) -> Frame:
        roles = tuple(Role(role["role"], role["head"], role["strength"]) for role in it["roles"])
        return Frame(it["predicate"], roles, tuple(it["missing"]), it.get("class"))

    return tuple(map(frame, found))


def _unpickle(stored: bytes) -> Memory:
    """Stored pickles name this function."""
    return _wrap(_native.Memory.from_bytes(stored))


def _wrap(native: _native.Memory) -> Memory:
    memory = Memory.__new__(Memory)
    memory._native = native
    return memory


def _paths(given: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [given] if isinstance(given, str | os.PathLike) else list(given)


def read_hit(found: dict[str, Any]) -> Hit:
    hit = Hit(found["id"], found["input"], found["similarity"], read_frames(found["frames"]))
    hit.source_id = found.get("source_id")
    return hit
