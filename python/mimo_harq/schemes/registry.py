# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes by name."""

from ..config.parsing import OneOf
from .base import Scheme
from .mmarq import Mmarq

SCHEMES: dict[str, type[Scheme]] = {"mmarq": Mmarq}


def scheme_name(name: object) -> str:
    """The name as the registry spells it."""
    return OneOf(SCHEMES, "scheme")(name)


def find_scheme(name: str) -> type[Scheme]:
    return SCHEMES[scheme_name(name)]
