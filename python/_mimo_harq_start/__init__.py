# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts `mimo-harq`. It lies outside the package, so that it can say why that does not import."""

import os
import signal
import sys
from typing import NoReturn

from .checks import import_checks, print_checks


def _interrupt(*_: object) -> NoReturn:
    """An exception would come out of an extension's import as some other error."""
    print("mimo-harq: interrupted", file=sys.stderr, flush=True)
    os._exit(1)


def main() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        from gnuradio.mimo_harq.cli import main as run
    except (ImportError, AttributeError, ValueError) as error:
        checks = import_checks(error)
        if sys.argv[1:2] == ["doctor"]:
            print_checks(checks, "--json" in sys.argv)
        else:
            fault = next(check for check in checks if check.fix)
            print(f"mimo-harq: {fault.found}; {fault.fix}", file=sys.stderr)
        sys.exit(1)
    run()
    sys.exit(0)
