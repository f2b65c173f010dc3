# SPDX-License-Identifier: GPL-3.0-or-later
"""No file that a command writes may be one that it reads, or writes for another purpose."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..recordings.sigmf_files import sigmf_paths

_READ = ("input", "config", "key_file", "replay", "channel", "beta_file", "scheme")
_WRITTEN = ("output", "log", "save_channel", "record", "jsonl", "csv", "plot", "checkpoint")
_SUFFIXES = {"channel": ".npz", "scheme": ".py"}
"""Without which these are names, and not files."""


def _files(name: str, value: Any) -> Iterator[Path]:
    for each in map(str, value if isinstance(value, tuple) else [value] if value else []):
        if each != "-" and each.lower().endswith(_SUFFIXES.get(name, "")):
            if name != "record":
                yield Path(each)
            if name in ("record", "replay"):
                yield from sigmf_paths(Path(each))


def require_distinct_files(options: dict[str, Any]) -> None:
    purposes: dict[Path, str] = {}
    for name in (*_READ, *_WRITTEN):
        flag = f"--{name.replace('_', '-')}"
        for path in _files(name, options.get(name)):
            real = path.resolve()
            # Devices such as /dev/null may be shared.
            if name in _WRITTEN and real in purposes and (real.is_file() or not real.exists()):
                raise ValueError(f"{path} is given to both {purposes[real]} and {flag}")
            purposes[real] = flag
