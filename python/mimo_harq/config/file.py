# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings from a TOML file."""

import codecs
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

from .parsing import option_values, unknown

FORMAT_VERSION = 1
_MAX_BYTES = 1 << 20
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path, max_bytes: int) -> str:
    with path.open("rb") as file:
        return decode_text(file, max_bytes)


def decode_text(file: IO[bytes], max_bytes: int) -> str:
    """As editors on any system save it."""
    raw = file.read(max_bytes + 1)
    if len(raw) > max_bytes:
        raise ValueError(f"it is larger than {max_bytes >> 20} MiB")
    marked = (name for marks, name in _MARKED_ENCODINGS if raw.startswith(marks))
    try:
        text = raw.decode(next(marked, "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not UTF-8; save the file as UTF-8") from None
    if "\0" in text:
        raise ValueError("it is not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_settings(
    path: Path, known: Collection[str], flat_options: Collection[str] = ()
) -> dict[str, Any]:
    """The file's values by setting name. Keys may be in any letter case, with - or _.

    `flat_options` are those of `known` that may also stand in a table.
    """
    settings: dict[str, Any] = {}
    options: dict[str, Any] = {}
    try:
        for key, value in tomllib.loads(read_text(path, _MAX_BYTES)).items():
            name = key.lower().replace("-", "_")
            if isinstance(value, dict):
                options |= _options_in(key, value, set(known).difference(flat_options))
                continue
            if name != "version" and name not in known:
                raise unknown("key", key, known)
            if name in settings:
                raise ValueError(f"{name} is given twice")
            settings[name] = value
        if str(version := settings.pop("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
            raise ValueError(f"version is {version!r}; this release reads {FORMAT_VERSION}")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return settings | ({"options": options} if options else {})


def _options_in(table: str, values: dict[str, Any], general: Collection[str]) -> dict[str, Any]:
    """[options] is for whichever scheme runs, and any other table for the scheme of its name."""
    if table.lower() == "options":
        return option_values(values)
    if stray := [name for name in option_values(values) if name in general]:
        raise ValueError(f"[{table}] is for a scheme's options; write {stray[0]} at the top level")
    return option_values({table: values})
