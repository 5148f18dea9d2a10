"""The types of arguments that name files."""

from collections.abc import Iterable
from os import PathLike
from typing import TypeAlias

StrPath: TypeAlias = str | PathLike[str]
#: A text file, perhaps gzipped, an [incr tsdb()] profile, or the sentences themselves.
Corpus: TypeAlias = StrPath | Iterable[str]
