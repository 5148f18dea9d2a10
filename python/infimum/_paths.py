"""The types of arguments that name files."""

from os import PathLike
from typing import TypeAlias

StrPath: TypeAlias = str | PathLike[str]
