# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that two or more of the built-in schemes have."""

from dataclasses import dataclass

from ..config.parsing import Integer, OneOf, boolean
from ..config.settings import scheme_setting


@dataclass(frozen=True, kw_only=True)
class CombiningOptions:
    combining: str = scheme_setting(
        "ir",
        OneOf(("ir", "chase", "none"), "combining"),
        "ir (incremental redundancy), chase or none.",
    )


@dataclass(frozen=True, kw_only=True)
class InterleaverOptions:
    diagonal: bool = scheme_setting(False, boolean, "The diagonal space interleaver.")


@dataclass(frozen=True, kw_only=True)
class ChannelReportOptions:
    max_report_age: int = scheme_setting(
        40, Integer(0, 10**6), "After this, a channel report is stale.", "frames"
    )
