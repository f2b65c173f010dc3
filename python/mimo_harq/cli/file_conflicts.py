# SPDX-License-Identifier: GPL-3.0-or-later
"""No file that a command writes may be one that it reads, or writes for another purpose."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..recordings.outputs import is_standard_output
from ..samples.sigmf import sigmf_paths

_READ = (
    "input",
    "config",
    "key_file",
    "replay",
    "channel",
    "beta_file",
    "scheme",
    "detector",
    "estimator",
    "code",
)
_WRITTEN = (
    "output",
    "log",
    "save_channel",
    "record",
    "waveform",
    "jsonl",
    "csv",
    "plot",
    "checkpoint",
    "report",
)
_SUFFIXES: dict[str, str | tuple[str, ...]] = {
    "channel": (".npz", ".mat", ".csv"),
    "scheme": ".py",
    "detector": ".py",
    "estimator": ".py",
    "code": ".so",
}
"""Without which these are names, and not files."""


def _names(value: Any) -> Iterator[str]:
    return map(str, value if isinstance(value, tuple) else [value] if value else [])


def _flag(name: str) -> str:
    return "--samples-out" if name == "waveform" else f"--{name.replace('_', '-')}"


def piped_flags(options: dict[str, Any]) -> list[str]:
    """Those that write to standard output, which then has no room for a table."""
    written = ((name, each) for name in _WRITTEN for each in _names(options.get(name)))
    return [_flag(name) for name, each in written if is_standard_output(each)]


def _files(name: str, value: Any) -> Iterator[Path]:
    for each in _names(value):
        if not is_standard_output(each) and each.lower().endswith(_SUFFIXES.get(name, "")):
            if name != "record":
                yield Path(each)
            if name in ("record", "replay", "waveform"):
                yield from sigmf_paths(Path(each))


def require_distinct_files(options: dict[str, Any]) -> None:
    if len(piped := ["--json"] * options.get("as_json", False) + piped_flags(options)) > 1:
        raise ValueError(f"{piped[0]} and {piped[1]} cannot share standard output")
    if unfit := {"--record", "--checkpoint"}.intersection(piped):
        raise ValueError(f"{min(unfit)} needs a file, not standard output")
    purposes: dict[Path, str] = {}
    for name in (*_READ, *_WRITTEN):
        flag = _flag(name)
        for path in _files(name, options.get(name)):
            real = path.resolve()
            # Devices such as /dev/null may be shared.
            if name in _WRITTEN and real in purposes and (real.is_file() or not real.exists()):
                raise ValueError(f"{path} is given to both {purposes[real]} and {flag}")
            purposes[real] = flag
