# SPDX-License-Identifier: GPL-3.0-or-later
"""Command-line options, made from the settings' own declarations."""

import dataclasses
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

import click

from ..config.channel import ChannelConfig
from ..config.file import read_settings
from ..config.parsing import Integer, assignment, option_values
from ..config.radio import RadioConfig
from ..config.settings import SCHEME_GROUP
from ..link_config import LinkConfig
from ..schemes.options import flat_options
from ..schemes.registry import check_options
from ..simulation.runs import Method
from .file_conflicts import require_distinct_files
from .help import Setting, describe

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

Settings = TypeVar("Settings", LinkConfig, ChannelConfig, Method, RadioConfig)

_FIELDS = {
    field.name: field
    for kind in (LinkConfig, ChannelConfig, Method, RadioConfig)
    for field in dataclasses.fields(kind)
}

LINK_SETTINGS, CHANNEL_SETTINGS, METHOD_SETTINGS, RADIO_SETTINGS = (
    tuple(field.name for field in dataclasses.fields(kind))
    for kind in (LinkConfig, ChannelConfig, Method, RadioConfig)
)
_SECTIONS = {
    name: section
    for section, names in (
        ("Link", LINK_SETTINGS),
        ("Channel", CHANNEL_SETTINGS),
        ("Simulation", METHOD_SETTINGS),
        ("Radio", RADIO_SETTINGS),
    )
    for name in names
}
FEEDBACK_FAULTS = ("feedback_loss", "feedback_ber", "sinr_noise")


class Parsed(click.ParamType):
    """Lets one of the package's parsers read an option."""

    def __init__(self, parse: Callable[[Any], Any], name: str) -> None:
        self._parse = parse
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _option(field: dataclasses.Field[Any]) -> Decorator:
    flag = field.name.replace("_", "-")
    if field.name == "options":
        about = "An option of the scheme; repeatable. With --scheme, --help lists them."
        kind = Parsed(assignment, "NAME=VALUE")
        return click.option(
            "--set",
            "assignments",
            type=kind,
            multiple=True,
            help=about,
            cls=Setting,
            section=SCHEME_GROUP,
        )
    section = field.metadata["group"] or _SECTIONS[field.name]
    common: dict[str, Any] = {"help": describe(field), "cls": Setting, "section": section}
    if isinstance(field.default, bool):
        return click.option(f"--{flag}/--no-{flag}", default=None, **common)
    kind = Parsed(field.metadata["parse"], "name" if isinstance(field.default, str) else "number")
    return click.option(f"--{flag}", type=kind, **common)


def setting_options(names: Collection[str]) -> Decorator:
    """Adds --config and an option for each named setting. Read them with setting_values()."""

    def decorate(command: Command) -> Command:
        for name in reversed(list(names)):
            command = _option(_FIELDS[name])(command)
        about = "A TOML file of settings, named as these options are. Options override it."
        return click.option("--config", type=Path, metavar="FILE", help=about)(command)

    return decorate


def setting_values(options: dict[str, Any], unchecked: Collection[str] = ()) -> dict[str, Any]:
    """The file's settings under the options. One file serves every command."""
    path = options["config"]
    if "file_settings" not in options:
        # Only once, because it may be a pipe.
        options["file_settings"] = (
            read_settings(path, _FIELDS, flat_options(LinkConfig)) if path else {}
        )
    values: dict[str, Any] = dict(options["file_settings"])
    for name in values.keys() - unchecked:
        try:
            _FIELDS[name].metadata["parse"](values[name])
        except ValueError as error:
            raise ValueError(f"{path}: {name}: {error}") from None
    flags = {name: options[name] for name in _FIELDS if options.get(name) is not None}
    assigned = option_values(dict(options.get("assignments", ())))
    # What the command line gives overrides the file, in whichever way each names it.
    stored = option_values(values.get("options", {})).items()
    kept = {key: value for key, value in stored if key.rpartition(".")[2] not in flags | assigned}
    values |= flags | ({"options": kept | assigned} if stored or assigned else {})
    require_distinct_files(options | values)
    return values


def build(kind: type[Settings], values: dict[str, Any]) -> Settings:
    return kind(**{f.name: values[f.name] for f in dataclasses.fields(kind) if f.name in values})


def configure(
    values: dict[str, Any], needs_scheme: bool = True
) -> tuple[LinkConfig, ChannelConfig]:
    link = build(LinkConfig, values)
    if needs_scheme:
        check_options([link])
    return link, build(ChannelConfig, values)


json_option = click.option("--json", "as_json", is_flag=True, help="Print results as JSON Lines.")
seed_option = click.option(
    "--seed",
    type=Parsed(Integer(0, 2**63 - 1), "number"),
    default=0,
    help="Fixes every random draw.",
)
