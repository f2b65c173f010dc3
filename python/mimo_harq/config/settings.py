# SPDX-License-Identifier: GPL-3.0-or-later
"""Each setting is declared once. The command line, TOML files and GRC all read it from there."""

import dataclasses
import math
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from .parsing import Integer, Number, OneOf, ZeroIsAuto, boolean

Value = TypeVar("Value")


SCHEME_GROUP = "Scheme"


def setting(
    default: Value, parse: Callable[[Any], Any], about: str, group: str = "", unit: str = ""
) -> Value:
    """`group` names the tab of GRC's dialog, and the section of the help."""
    metadata = {"parse": parse, "about": about, "group": group, "unit": unit}
    return dataclasses.field(default=default, metadata=metadata)


def scheme_setting(
    default: Value, parse: Callable[[Any], Any], about: str, unit: str = ""
) -> Value:
    return setting(default, parse, about, SCHEME_GROUP, unit)


def option(
    default: Value,
    about: str = "",
    *,
    unit: str = "",
    lowest: float = -1e18,
    highest: float = 1e18,
    choices: Collection[str] = (),
) -> Value:
    """A field of a scheme's Options, with its help and its limits. It has the default's type."""
    parsers: dict[type, Callable[[Any], Any]] = {
        bool: boolean,
        int: Integer(math.ceil(lowest), math.floor(highest)),
        float: Number(lowest, highest),
        str: OneOf(choices, "choice") if choices else str,
    }
    return scheme_setting(default, parsers.get(type(default), lambda value: value), about, unit)


def shown_default(field: dataclasses.Field[Any]) -> str:
    if isinstance(field.metadata.get("parse"), ZeroIsAuto) and not field.default:
        return "auto"
    return f"{field.default:.10g}" if isinstance(field.default, float) else str(field.default)


def parse_field(field: dataclasses.Field[Any], value: Any) -> Any:
    try:
        return field.metadata["parse"](value)
    except ValueError as error:
        raise ValueError(f"{field.name}: {error}") from None


def parse_fields(config: Any) -> None:
    """Replace each field of a frozen dataclass by its checked value."""
    for field in dataclasses.fields(config):
        object.__setattr__(config, field.name, parse_field(field, getattr(config, field.name)))
