"""The `psibound` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python would only note a Ctrl-C, and never get to act on it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["psibound", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
