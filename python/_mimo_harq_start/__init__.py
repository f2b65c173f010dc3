# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts `mimo-harq`. It lies outside the package, so that it can say why that does not import."""

import sys
from typing import NoReturn

from .checks import import_checks, print_checks


def main() -> NoReturn:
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
