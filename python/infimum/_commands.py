"""The entry points of the commands that the package installs."""

import signal
import sys
from collections.abc import Callable, Sequence

from infimum import _native


def infimum() -> int:
    return _run(_native.run_infimum)


def infimum_ace() -> int:
    return _run(_native.run_infimum_ace)


def infimum_dask() -> int:
    try:
        from infimum.dask._command import main
    except ModuleNotFoundError as missing:
        sys.exit(f"error: {missing}")
    return main(sys.argv[1:])


def _run(command: Callable[[Sequence[str]], int]) -> int:
    # Python's handler would only make a note of Ctrl-C, for after the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(sys.argv)
