# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel codes by name: the built-in ones, and users' own in shared libraries."""

from pathlib import Path

from .. import _core

CODES = ("turbo", "ldpc")
"""Those that can carry a block of any size at any rate."""

libraries: dict[int, Path] = {}
"""Of the codes that have been loaded, by their number."""


def code_number(name: str) -> int:
    if name in CODES:
        return _core.Code.named(name)
    path = Path(name).resolve()
    for number, library in libraries.items():
        if library == path:
            return number
    if not path.is_file():
        raise ValueError(f"code: {name}: no such library")
    try:
        number = _core.load_code(str(path))
    except ValueError as error:
        raise ValueError(f"code: {error}") from None
    libraries[number] = path
    return number
