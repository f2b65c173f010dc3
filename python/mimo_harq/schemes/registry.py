# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name: the built-in ones, and users' own in Python files."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar

from ..config.link import LinkSettings
from ..config.parsing import NameOrFile, unknown
from ..mac.processes import HarqProcesses
from ..plug_ins.files import load_class, source_of
from .a2ir.scheme import A2ir, NChannelSaw
from .antenna_scheduling import AntennaChase, AntennaIr, AntennaScheduling
from .auto import Auto
from .base import Scheme
from .checked import CheckedScheme
from .eigenmode.scheme import Eigenmode
from .layered import Mmarq, Msarq, MsarqIc
from .options import declared_options, flat_options, given_options, options_of, table_name
from .space_time.scheme import StbcArq, StbcHarq1, StbcHarq2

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


Settings = TypeVar("Settings", bound=LinkSettings)
_scheme_name = NameOrFile(".py")


def find_scheme(name: str) -> type[Scheme]:
    """A built-in scheme, a path to a .py file, or such a file's name on MIMO_HARQ_SCHEME_PATH.

    A file is run again whenever it has changed.
    """
    path = scheme_file(name)
    return load_class(path, Scheme) if path else SCHEMES[_scheme_name(name)]


def scheme_file(name: str) -> Path | None:
    """None for a built-in scheme."""
    name = _scheme_name(name)
    if name in SCHEMES:
        return None
    if name.lower().endswith(".py"):
        return Path(name).resolve()
    folders = filter(None, os.environ.get(PATH_VARIABLE, "").split(os.pathsep))
    files = [file for folder in folders for file in sorted(Path(folder).glob("*.py"))]
    named = {_scheme_name(file.stem): file for file in reversed(files)}
    if name not in named:
        raise unknown("scheme", name, [*SCHEMES, *named])
    return named[name].resolve()


def for_scheme(config: Settings) -> Settings:
    """With the options that are settings too moved there, so that all who read them agree."""
    own, flat = declared_options(find_scheme(config.scheme).Options), flat_options(config)
    given = given_options(config)
    moved = {
        name: given.pop(name)
        for name in given.keys() & flat
        if own.get(name, flat[name]) is flat[name]
    }
    return replace(config, **moved, options=given) if config.options else config


def start_scheme(config: LinkSettings, harq: HarqProcesses) -> Scheme:
    kind, config = find_scheme(config.scheme), for_scheme(config)
    return kind(config, harq) if config.scheme in SCHEMES else CheckedScheme(kind, config, harq)


def _heeded_options(config: LinkSettings) -> set[str]:
    names = {name.lower() for name in declared_options(find_scheme(config.scheme).Options)}
    if path := scheme_file(config.scheme):
        # It may read any of the link's settings, or have LinkAdaptation do so.
        source = source_of(path)
        names |= {name for name in flat_options(config) if name.encode() in source}
        names |= flat_options(LinkSettings).keys()
    return names


def check_options(configs: Sequence[LinkSettings]) -> None:
    """Of links that differ in their scheme. Refuses an option that no scheme has or a value that
    its scheme cannot take, and warns of an option that none of these heeds.
    """
    tables = {table_name(config.scheme): _heeded_options(config) for config in configs}
    heeded = set().union(*tables.values())
    built_in = {name: set(declared_options(kind.Options)) for name, kind in SCHEMES.items()}
    known = heeded.union(*built_in.values())
    given = {
        name
        for name, field in flat_options(configs[0]).items()
        if getattr(configs[0], name) != field.default
    }
    for key in configs[0].options:
        table, _, name = key.rpartition(".")
        if table and table not in tables | built_in:
            _warn_once(f"the options of {table} are ignored, since that scheme does not run")
        elif name not in (offered := (built_in | tables)[table] if table else known):
            raise unknown(f"option of {table or ' or '.join(tables)}", name, sorted(offered))
        elif not table:
            given.add(name)
    for config in configs:
        options_of(find_scheme(config.scheme).Options, for_scheme(config))
    for name in sorted(given - heeded):
        _warn_once(f"the option {name} does nothing in {' or '.join(tables)}")


@cache
def _warn_once(text: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", text)
