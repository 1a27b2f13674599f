"""The `sklar` command."""

import signal
import sys

from . import _engine


def main() -> int:
    # Python's handler only notes a Ctrl-C for later. The command has its own where there is work to save.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _engine.run_command_line(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
