"""`python -m infimum` is the `infimum` command."""

import sys

from infimum._commands import infimum

if __name__ == "__main__":
    sys.argv[0] = "infimum"
    sys.exit(infimum())
