# SPDX-License-Identifier: GPL-3.0-or-later
"""What a paper states, what we estimate, and whether the two agree."""

import math
from typing import NamedTuple

from ..simulation.intervals import Interval, ratio_interval
from ..simulation.results import SimulationResult

REPRODUCED, REFUTED, UNDECIDED = "reproduced", "refuted", "undecided"
LEAST_BATCHES = 5
"""With fewer, an interval says too little of the spread to decide anything."""


class Stated(NamedTuple):
    """A paper's figure as a range, and the tolerance that widens it on both sides."""

    text: str
    low: float
    high: float
    tolerance: float = 0

    @property
    def accepted(self) -> Interval:
        return self.low - self.tolerance, self.high + self.tolerance

    def accepted_text(self, unit: str) -> str:
        low, high = self.accepted
        if math.isinf(high) or math.isinf(low):
            return f"over {low:.4g}{unit}" if math.isinf(high) else f"under {high:.4g}{unit}"
        return f"{low:.4g} to {high:.4g}{unit}" if low < high else f"{low:.4g}{unit}"


class Estimate(NamedTuple):
    value: float
    interval: Interval | None
    """At 95%. None if the run was too short to give one."""

    def scaled(self, factor: float, offset: float = 0) -> "Estimate":
        ends = sorted(factor * end + offset for end in self.interval or ())
        return Estimate(factor * self.value + offset, (ends[0], ends[1]) if ends else None)

    def text(self, unit: str = "", form: str = ".2f") -> str:
        if math.isnan(self.value):
            return "not reached"
        low, high = self.interval or (0, 0)
        plain = form.lstrip("+")
        return f"{self.value:{form}}{unit}" + f" ({low:{plain}} to {high:{plain}})" * (low < high)


A_GAIN = Stated("a gain", 0, math.inf)


def verdict(stated: Stated, ours: Estimate) -> str:
    if ours.interval is None or math.isnan(sum(ours.interval)):
        return UNDECIDED
    (low, high), (least, most) = ours.interval, stated.accepted
    if least <= low and high <= most:
        return REPRODUCED
    return REFUTED if high < least or low > most else UNDECIDED


def exactly(value: float) -> Estimate:
    return Estimate(value, (value, value))


def rate(result: SimulationResult, key: str) -> Estimate:
    enough = len(result._batches) >= LEAST_BATCHES
    return Estimate(result[key], result.interval(key) if enough else None)


def ratio(tops: list[float], bottoms: list[float]) -> Estimate:
    """Of two sums over the same independent batches."""
    interval = ratio_interval(tops, bottoms) if len(tops) >= LEAST_BATCHES else None
    return Estimate(sum(tops) / sum(bottoms) if sum(bottoms) else math.nan, interval)


def share(result: SimulationResult, top: str, bottom: str) -> Estimate:
    """Of two of a simulation's counts, in percent."""
    return ratio([*result._counts(top)], [*result._counts(bottom)]).scaled(100)


def gain(ours: SimulationResult, theirs: SimulationResult, key: str) -> Estimate:
    """In percent. The two have the same fades, which narrows the interval."""
    value, interval = ours.gain_over(theirs, key)
    enough = len(ours._batches) >= LEAST_BATCHES
    return Estimate(value, interval if enough else None).scaled(100, -100)


def percent(estimate: Estimate) -> str:
    return estimate.text("%", "+.1f")
