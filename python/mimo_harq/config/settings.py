# SPDX-License-Identifier: GPL-3.0-or-later
"""Each setting is declared once. The command line, TOML files and GRC all read it from there."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")


def setting(default: Value, parse: Callable[[Any], Any], about: str, group: str = "") -> Value:
    """`group` names the tab of GRC's dialog."""
    metadata = {"parse": parse, "about": about, "group": group}
    return dataclasses.field(default=default, metadata=metadata)


def waveform_setting(default: Value, parse: Callable[[Any], Any], about: str) -> Value:
    return setting(default, parse, about, "Waveform")


def scheme_setting(default: Value, parse: Callable[[Any], Any], about: str) -> Value:
    return setting(default, parse, about, "Schemes")


def receiver_setting(default: Value, parse: Callable[[Any], Any], about: str) -> Value:
    return setting(default, parse, about, "Receiver")


def parse_fields(config: Any) -> None:
    """Replace each field of a frozen dataclass by its checked value."""
    for field in dataclasses.fields(config):
        try:
            value = field.metadata["parse"](getattr(config, field.name))
        except ValueError as error:
            raise ValueError(f"{field.name}: {error}") from None
        object.__setattr__(config, field.name, value)
