"""The `semsub` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's handler would only note an interrupt, and act on it once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # `-m semsub` would look in the current folder first.
    again = f"import sys; sys.path[:] = {sys.path!r}; from semsub.__main__ import main; main()"
    sys.exit(_native.command(["semsub", *sys.argv[1:]], [sys.executable, "-c", again]))


if __name__ == "__main__":
    main()
