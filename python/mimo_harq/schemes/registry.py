# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name: the built-in ones, and users' own in Python files."""

import inspect
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..config.link import LinkConfig
from ..config.parsing import name_or_file, unknown
from .a2ir import A2ir, NChannelSaw
from .antenna_scheduling import AntennaChase, AntennaIr, AntennaScheduling
from .auto import Auto
from .base import Scheme
from .checked import CheckedScheme
from .eigenmode import Eigenmode
from .layered import Mmarq, Msarq, MsarqIc
from .processes import HarqProcesses
from .space_time import StbcArq, StbcHarq1, StbcHarq2

PATH_VARIABLE = "MIMO_HARQ_SCHEME_PATH"

SCHEMES: dict[str, type[Scheme]] = {
    "auto": Auto,
    "mmarq": Mmarq,
    "msarq": Msarq,
    "msarq-ic": MsarqIc,
    "antenna-scheduling": AntennaScheduling,
    "antenna-chase": AntennaChase,
    "antenna-ir": AntennaIr,
    "a2ir": A2ir,
    "n-channel-saw": NChannelSaw,
    "eigenmode": Eigenmode,
    "stbc-arq": StbcArq,
    "stbc-harq1": StbcHarq1,
    "stbc-harq2": StbcHarq2,
}


class _Loaded(NamedTuple):
    source: bytes
    kind: type[Scheme]


_loaded: dict[Path, _Loaded] = {}
_pinned: set[Path] = set()


def find_scheme(name: str) -> type[Scheme]:
    """A built-in scheme, a path to a .py file, or such a file's name on MIMO_HARQ_SCHEME_PATH.

    A file is run again whenever it has changed.
    """
    path = scheme_file(name)
    if path is None:
        return SCHEMES[name_or_file(".py")(name)]
    if path not in _pinned:
        if not path.is_file():
            raise ValueError(f"{path}: no such scheme file")
        source = path.read_bytes()
        if path not in _loaded or _loaded[path].source != source:
            _loaded[path] = _Loaded(source, _load(path, source))
    return _loaded[path].kind


def scheme_file(name: str) -> Path | None:
    """None for a built-in scheme."""
    name = name_or_file(".py")(name)
    if name in SCHEMES:
        return None
    if name.lower().endswith(".py"):
        return Path(name).resolve()
    folders = filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
    files = [file for folder in folders for file in sorted(Path(folder).glob("*.py"))]
    named = {name_or_file(".py")(file.stem): file for file in reversed(files)}
    if name not in named:
        raise unknown("scheme", name, [*SCHEMES, *named])
    return named[name].resolve()


def pin_schemes() -> None:
    """From now on, this process keeps the files' schemes as they were last loaded."""
    _pinned.update(_loaded)


def start_scheme(config: LinkConfig, harq: HarqProcesses) -> Scheme:
    kind = find_scheme(config.scheme)
    return kind(config, harq) if config.scheme in SCHEMES else CheckedScheme(kind, config, harq)


def _load(path: Path, source: bytes) -> type[Scheme]:
    name = f"mimo_harq_scheme_{len(sys.modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        # Not by importlib, whose cached bytecode misses an edit within the same second.
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        raise ValueError(f"{path} does not load: {type(error).__name__}: {error}") from None
    found = [
        member
        for _, member in inspect.getmembers(module, inspect.isclass)
        if issubclass(member, Scheme)
        and member.__module__ == name
        and not inspect.isabstract(member)
    ]
    if len(found) != 1:
        raise ValueError(f"{path} must define one Scheme with plan and observe, not {len(found)}")
    return found[0]
