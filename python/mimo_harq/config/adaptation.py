# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that several schemes share. A scheme's Options inherit those that it heeds."""

from dataclasses import dataclass
from typing import Any

from .parsing import Number, OneOf, ZeroIsAuto, boolean
from .settings import scheme_setting

MODULATIONS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8, "1024qam": 10}
_LEAST_TARGET_ERROR, _USUAL_TARGET_ERROR = 0.001, 0.1


class _ErrorRate(Number):
    def __call__(self, value: Any) -> float:
        if 0 < (rate := super().__call__(value)) < _LEAST_TARGET_ERROR:
            raise ValueError(f"it must be 0, or at least {_LEAST_TARGET_ERROR}")
        return rate


@dataclass(frozen=True, kw_only=True)
class MarginOptions:
    target_error: float = scheme_setting(
        0.0,
        ZeroIsAuto(_ErrorRate(0, 0.95)),
        "The initial block error rate that a stream's MCS aims at; auto is 0.1, or the shortfall.",
    )
    sinr_offset: float = scheme_setting(
        0.0, Number(-15, 10), "Added to reported SINRs; the outer loop starts from it.", "dB"
    )

    @property
    def error_aim(self) -> float:
        """`target_error`, with 0 resolved."""
        return self.target_error or _USUAL_TARGET_ERROR


@dataclass(frozen=True, kw_only=True)
class ModulationOptions(MarginOptions):
    outer_loop: bool = scheme_setting(True, boolean, "Steer the MCS choice to the target error.")
    modulation: str = scheme_setting(
        "auto",
        OneOf(("auto", *MODULATIONS), "modulation"),
        f"auto, or always one of {', '.join(MODULATIONS)}.",
    )


@dataclass(frozen=True, kw_only=True)
class RateOptions(ModulationOptions):
    mcs_table: str = scheme_setting(
        "fine", OneOf(("fine", "zheng"), "MCS table"), "fine (43 MCSs to 1024-QAM) or zheng (7)."
    )
    code_rate: float = scheme_setting(
        0.0, ZeroIsAuto(Number(0, 0.93)), "A fixed code rate; auto adapts it."
    )


@dataclass(frozen=True, kw_only=True)
class SelectionOptions:
    tx_selection: bool = scheme_setting(
        True, boolean, "With more antennas than layers, send on the strongest."
    )
