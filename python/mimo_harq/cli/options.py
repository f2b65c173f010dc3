# SPDX-License-Identifier: GPL-3.0-or-later
"""Command-line options, made from the settings' own declarations."""

import dataclasses
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from ..config.channel import ChannelConfig
from ..config.file import read_settings
from ..config.link import LinkConfig
from ..schemes.registry import scheme_name

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_LINK_FIELDS = {field.name: field for field in dataclasses.fields(LinkConfig)}
_CHANNEL_FIELDS = {field.name: field for field in dataclasses.fields(ChannelConfig)}
_FIELDS = _LINK_FIELDS | _CHANNEL_FIELDS

LINK_SETTINGS = tuple(_LINK_FIELDS)
CHANNEL_SETTINGS = tuple(_CHANNEL_FIELDS)
FEEDBACK_SETTINGS = ("feedback_loss", "feedback_ber", "seed")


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
    default = f"{field.default:.10g}" if isinstance(field.default, float) else field.default
    about = f"{field.metadata['about']}  [default: {default}]"
    if isinstance(field.default, bool):
        return click.option(f"--{flag}/--no-{flag}", default=None, help=about)
    kind = Parsed(field.metadata["parse"], "name" if isinstance(field.default, str) else "number")
    return click.option(f"--{flag}", type=kind, help=about)


def setting_options(names: Collection[str]) -> Decorator:
    """Adds --config and an option for each named setting. Pass their values to configure()."""

    def decorate(command: Command) -> Command:
        for name in reversed(list(names)):
            command = _option(_FIELDS[name])(command)
        about = "A TOML file of settings, named as these options are. Options override it."
        return click.option("--config", type=Path, metavar="FILE", help=about)(command)

    return decorate


def configure(options: dict[str, Any]) -> tuple[LinkConfig, ChannelConfig]:
    """One file serves every command: each takes from it what it needs."""
    path = options["config"]
    values = read_settings(path, _FIELDS) if path else {}
    for name, value in values.items():
        try:
            _FIELDS[name].metadata["parse"](value)
        except ValueError as error:
            raise ValueError(f"{path}: {name}: {error}") from None
    values |= {name: options[name] for name in _FIELDS if options.get(name) is not None}
    if "scheme" in values:
        values["scheme"] = scheme_name(values["scheme"])
    link = LinkConfig(**{name: values[name] for name in _LINK_FIELDS if name in values})
    return link, ChannelConfig(**{name: values[name] for name in _CHANNEL_FIELDS if name in values})


json_option = click.option("--json", "as_json", is_flag=True, help="Print results as JSON Lines.")
