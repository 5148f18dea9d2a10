"""Parse a corpus on a Dask cluster. This module needs the extra `infimum[dask]`.

The calling process reads the corpus and writes the shards, so the workers need no file system in common with
it. They need only the same release of Infimum.
"""

from infimum._extras import needs

with needs("dask"):
    from infimum.dask._run import parse_corpus

__all__ = ["parse_corpus"]
