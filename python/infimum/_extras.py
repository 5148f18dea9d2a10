"""Imports of packages that only an extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Makes an import that fails in this block say what to install."""
    try:
        yield
    except ImportError as missing:
        message = f'{missing}; it comes with the extra "infimum[{extra}]", or: pip install {_PACKAGES[extra]}'
        raise ModuleNotFoundError(message, name=missing.name) from missing


_PACKAGES = {"dask": "distributed", "pydelphin": "pydelphin"}
