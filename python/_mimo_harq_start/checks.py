# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of `mimo-harq doctor` that need nothing but Python."""

import json
import platform
import sys
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple


class Check(NamedTuple):
    name: str
    found: str
    fix: str | None = None
    """None if all is well."""


def _radio() -> Check:
    try:
        version = import_module("gnuradio.gr").version()
    except ModuleNotFoundError:
        fix = "install it, and use a venv from /usr/bin/python3 -m venv --system-site-packages"
        return Check("GNU Radio", f"{sys.executable} does not see GNU Radio", fix)
    except (ImportError, AttributeError, ValueError) as error:
        cause = str(error).strip().splitlines()[0]
        return Check(
            "GNU Radio",
            f"GNU Radio does not import: {cause}",
            "reinstall it, and see that NumPy is the distribution's",
        )
    return Check(
        "GNU Radio", version, None if version.startswith("3.10") else "install GNU Radio 3.10"
    )


def _numpy() -> Check:
    """GNU Radio works only with the major version of NumPy that lies beside it."""
    try:
        numpy, radio = import_module("numpy"), import_module("gnuradio")
    except ImportError as error:
        return Check(
            "NumPy", str(error).strip().splitlines()[0], "sudo apt install gnuradio python3-numpy"
        )
    beside = Path(radio.__path__[0]).parent.glob("numpy-*-info")
    theirs = next((path.name.split("-")[1].split(".")[0] for path in beside), None)
    if theirs in (None, numpy.__version__.split(".")[0]):
        return Check("NumPy", numpy.__version__)
    found = f"NumPy {numpy.__version__} hides version {theirs}, which GNU Radio was built for"
    return Check("NumPy", found, f"{sys.executable} -m pip uninstall numpy")


def _extension(error: Exception | None) -> Check:
    if error is None:
        return Check("pybind11", "the blocks share GNU Radio's")
    cause = str(error).strip().splitlines()[0]
    if "unknown base type" in cause:
        fix = "pip uninstall pybind11, sudo apt install pybind11-dev, and build again"
        return Check("pybind11", "the module was built with another pybind11 than GNU Radio", fix)
    return Check(
        "Module", f"the module does not import: {cause}", "install what it names, or build it again"
    )


def import_checks(error: Exception | None = None) -> list[Check]:
    """Causes first. `error` is what importing the package raised."""
    radio = _radio()
    first = [radio, _numpy()] if "does not see" in radio.found else [_numpy(), radio]
    return [
        Check("Python", f"{platform.python_version()}, {sys.executable}"),
        *first,
        _extension(error),
    ]


def print_checks(checks: Iterable[Check], as_json: bool) -> None:
    for check in checks:
        if as_json:
            print(json.dumps({"version": 1} | check._asdict()))
        else:
            print(f"{'FAULT' if check.fix else 'ok':6}{check.name + ':':21}{check.found}")
            if check.fix:
                print(f"{'':6}{'Fix:':21}{check.fix}")
