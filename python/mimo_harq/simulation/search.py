# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a measure reaches a target."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..config.parsing import OneOf, assignment, quantity
from .results import ERROR_RATES, RATIOS, SimulationResult
from .runs import Point

_USUAL_RANGE_DB = -15.0, 49.0
_RESOLUTION_DB = 0.125


@dataclass(frozen=True)
class Target:
    measure: str
    value: float

    @classmethod
    def parse(cls, given: Any) -> "Target":
        """From MEASURE=VALUE, a pair, or an initial block error rate alone."""
        if not isinstance(given, tuple | list):
            given = assignment(given) if "=" in str(given) else ("first_error_rate", given)
        name, value = given
        target = cls(
            OneOf(RATIOS, "measure")("first_error_rate" if name.lower() == "bler" else name),
            quantity(value),
        )
        if not 0 < target.value < (1 if target.measure in ERROR_RATES else float("inf")):
            raise ValueError(f"no SNR gives a {target.measure} of {value}")
        return target

    def is_met(self, result: SimulationResult) -> bool:
        if self.measure not in ERROR_RATES:
            return bool(result[self.measure] >= self.value)
        # A link that decodes nothing has no residual errors to count.
        return bool(result[self.measure] <= self.value and result["block_efficiency"] > 0)


def find_snrs(
    points: Sequence[Point],
    target: Target,
    sweep: Callable[[Sequence[Point]], Iterable[SimulationResult]],
) -> list[SimulationResult]:
    """For each curve among the points, by bisection between its lowest and its highest SNR.

    Every step has the same fading and noise, so the measure is nearly monotonic.
    """
    snrs = [point.channel.snr for point in points]
    lowest, highest = (min(snrs), max(snrs)) if len(set(snrs)) > 1 else _USUAL_RANGE_DB
    curves = [point for point in points if point.channel.snr == snrs[0]]

    def at(snrs_db: Iterable[float]) -> list[SimulationResult]:
        pairs = zip(curves, snrs_db, strict=True)
        return list(sweep([replace(p, channel=replace(p.channel, snr=db)) for p, db in pairs]))

    best, span = at([highest] * len(curves)), highest - lowest
    while span > _RESOLUTION_DB:
        span /= 2
        tried = at(result.channel.snr - span for result in best)
        best = [new if target.is_met(new) else old for new, old in zip(tried, best, strict=True)]
    for result in best:
        result._target = vars(target) | {"reached": target.is_met(result)}
        if not target.is_met(result) or result.channel.snr - lowest < 1.5 * span:
            logging.getLogger(__name__).warning(
                "warning: a curve does not cross %s=%g between %g and %g dB",
                *(target.measure, target.value, lowest, highest),
            )
    return best
