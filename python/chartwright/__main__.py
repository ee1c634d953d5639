"""The `chartwright` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The program sets its own handler, but only in place of the default one.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["chartwright", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
