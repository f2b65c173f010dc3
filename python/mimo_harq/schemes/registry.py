# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name: the built-in ones, and users' own in Python files."""

import importlib.util
import inspect
import os
import sys
from functools import cache
from pathlib import Path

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


def find_scheme(name: str) -> type[Scheme]:
    """A built-in scheme, a path to a .py file, or such a file's name on MIMO_HARQ_SCHEME_PATH."""
    name = name_or_file(".py")(name)
    if name in SCHEMES:
        return SCHEMES[name]
    if name.lower().endswith(".py"):
        return _load(Path(name).resolve())
    folders = filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
    files = [file for folder in folders for file in sorted(Path(folder).glob("*.py"))]
    named = {name_or_file(".py")(file.stem): file for file in reversed(files)}
    if name not in named:
        raise unknown("scheme", name, [*SCHEMES, *named])
    return _load(named[name].resolve())


def start_scheme(config: LinkConfig, harq: HarqProcesses) -> Scheme:
    kind = find_scheme(config.scheme)
    return kind(config, harq) if config.scheme in SCHEMES else CheckedScheme(kind, config, harq)


@cache
def _load(path: Path) -> type[Scheme]:
    name = f"mimo_harq_scheme_{len(sys.modules)}"
    spec = importlib.util.spec_from_file_location(name, path)
    if not (spec and spec.loader and path.is_file()):
        raise ValueError(f"{path}: no such scheme file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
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
