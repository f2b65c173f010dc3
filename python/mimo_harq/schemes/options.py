# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme's Options, from what the link was given."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ..config.link import LinkSettings
from ..config.parsing import plain_name
from ..config.settings import SCHEME_GROUP, option, parse_field

Field = dataclasses.Field[Any]
_SAMPLES = {"bool": False, "int": 0, "float": 0.0, "str": ""}


@cache
def _as_dataclass(kind: type) -> type:
    return (
        kind
        if "__dataclass_fields__" in vars(kind)
        else dataclasses.dataclass(
            kind,
            kw_only=True,
            frozen=dataclasses.is_dataclass(kind) and kind.__dataclass_params__.frozen,  # type: ignore[attr-defined]
        )
    )


@cache
def declared_options(kind: type) -> Mapping[str, Field]:
    """Of an Options class. A plain field is read as the type that it is annotated with."""
    fields = {}
    for field in dataclasses.fields(_as_dataclass(kind)):
        if "parse" not in field.metadata:
            sample = _SAMPLES.get(getattr(field.type, "__name__", str(field.type)), field.default)
            described: Any = option(sample, field.metadata.get("help", ""))
            described.name, described.default = field.name, field.default
            field = described
        fields[field.name] = field
    return fields


def flat_options(config: LinkSettings | type[LinkSettings]) -> Mapping[str, Field]:
    """The options that are settings of the link too."""
    fields = dataclasses.fields(config)
    return {field.name: field for field in fields if field.metadata["group"] == SCHEME_GROUP}


def table_name(scheme: str) -> str:
    """As it stands before an option that is only for this scheme."""
    return plain_name(Path(scheme).stem if scheme.lower().endswith(".py") else scheme)


def given_options(config: LinkSettings) -> dict[str, Any]:
    """Those of `config.options` that are for its scheme. One with the scheme's name wins."""
    prefix = f"{table_name(config.scheme)}."
    own = {
        key.removeprefix(prefix): value
        for key, value in config.options.items()
        if key.startswith(prefix)
    }
    return {key: value for key, value in config.options.items() if "." not in key} | own


def options_of(kind: type, config: LinkSettings) -> Any:
    """An instance of an Options class."""
    given, flat, values = given_options(config), flat_options(config), {}
    for name, field in declared_options(kind).items():
        if name.lower() in given:
            values[name] = parse_field(field, given[name.lower()])
        elif name in flat and getattr(config, name) != flat[name].default:
            values[name] = parse_field(field, getattr(config, name))
    try:
        return _as_dataclass(kind)(**values)
    except TypeError:
        missing = [
            name
            for name, field in declared_options(kind).items()
            if name not in values and field.default is dataclasses.MISSING
        ]
        if not missing:
            raise
        raise ValueError(f"the scheme needs --set {missing[0]}=VALUE") from None
