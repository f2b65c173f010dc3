# SPDX-License-Identifier: GPL-3.0-or-later
"""The one object that holds all of a link's settings."""

from dataclasses import dataclass

from .config.link import LinkSettings
from .schemes.a2ir.scheme import A2ir
from .schemes.antenna_scheduling import AntennaScheduling
from .schemes.auto import Auto
from .schemes.eigenmode.scheme import Eigenmode
from .schemes.layered import Mmarq
from .schemes.space_time.scheme import StbcHarq1


@dataclass(frozen=True, kw_only=True)
class LinkConfig(
    StbcHarq1.Options,
    A2ir.Options,
    Mmarq.Options,
    Auto.Options,
    Eigenmode.Options,
    AntennaScheduling.Options,
    LinkSettings,
):
    """Give both ends the same one. Values may be written as on the command line: rate="7.68M".

    Any scheme's options go in `options`. Those of the built-in schemes are keywords too.
    """
