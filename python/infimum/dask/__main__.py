"""`python -m infimum.dask` is the `infimum-dask` command."""

import sys

from infimum._commands import infimum_dask

if __name__ == "__main__":
    sys.exit(infimum_dask())
