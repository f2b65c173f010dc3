# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC's dialogs evaluate. It prints an expression before its fault, so these are short."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from .config.channel import ChannelConfig
from .config.radio import RadioConfig
from .link_config import LinkConfig
from .schemes.registry import check_options


def _build(kind: Any, parameters: Mapping[str, Any]) -> Any:
    return kind(**{field.name: parameters[field.name] for field in fields(kind)})


def link(parameters: Mapping[str, Any]) -> LinkConfig:
    config: LinkConfig = _build(LinkConfig, parameters)
    check_options([config])
    config._detector_settings()
    config._estimator_maker()
    return config


def channel(parameters: Mapping[str, Any]) -> Any:
    return _build(ChannelConfig, parameters)


def radio(parameters: Mapping[str, Any]) -> Any:
    return _build(RadioConfig, parameters)
