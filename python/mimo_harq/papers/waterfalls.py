# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against SNR, and the gaps between them. Nothing is extrapolated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..simulation.results import SimulationResult
from ..simulation.runs import Point
from .lab import Lab

Curve = list[SimulationResult]
_MOST_POINTS = 25


def trace(
    lab: Lab, stage: str, starts: Mapping[str, Point], key: str, floor: float, step_db: float
) -> dict[str, Curve]:
    """Each curve from its starting SNR up, until `key` is below `floor`."""
    curves: dict[str, Curve] = {name: [] for name in starts}
    points = dict(starts)
    while points:
        for name, result in lab.simulate(stage, points).items():
            curves[name].append(result)
            point = points.pop(name)
            if result[key] >= floor and len(curves[name]) < _MOST_POINTS:
                points[name] = replace(
                    point, channel=replace(point.channel, snr=point.channel.snr + step_db)
                )
    return curves


def _crossing(snrs: Sequence[float], rates: Sequence[float], level: float) -> float | None:
    for index in range(1, len(snrs)):
        above, below = rates[index - 1], rates[index]
        if above >= level > below > 0:
            return snrs[index - 1] + (snrs[index] - snrs[index - 1]) * math.log(
                above / level
            ) / math.log(above / below)
    return None


def snr_at(curve: Curve, key: str, level: float) -> tuple[float, float] | None:
    """Where the curve crosses `level`, and the half-width of its 95% interval, in dB.

    Where the point below has no errors at all, it is only known to lie between the two.
    """
    snrs, rates = [result.channel.snr for result in curve], [result[key] for result in curve]
    after = next((i for i in range(1, len(curve)) if rates[i - 1] >= level > rates[i]), None)
    if after is None:
        return None
    step, middle = snrs[after] - snrs[after - 1], _crossing(snrs, rates, level)
    if middle is None:
        return snrs[after] - step / 2, step / 2
    share = (middle - snrs[after - 1]) / step
    errors = [
        ((curve[i].interval(key) or (0, 2 * rates[i]))[1] / rates[i] - 1)
        for i in (after - 1, after)
    ]
    return middle, math.hypot((1 - share) * errors[0], share * errors[1]) * step / math.log(
        rates[after - 1] / rates[after]
    )


def claim_gap(
    lab: Lab,
    claim: str,
    paper_db: tuple[float, float],
    worse: Curve,
    better: Curve,
    key: str,
    level: float,
    same_level: bool,
) -> None:
    """The paper's figure is a range, to allow for its "about". Another level gives no verdict."""
    low, high = paper_db
    stated = f"over {low:g} dB" if math.isinf(high) else f"{(low + high) / 2:g} dB"
    first, second = snr_at(worse, key, level), snr_at(better, key, level)
    if not (first and second):
        lab.claim(claim, stated, f"a curve does not cross {level:.0e}", None)
        return
    gap, margin = first[0] - second[0], math.hypot(first[1], second[1])
    ours = f"{gap:.1f} dB ({gap - margin:.1f} to {gap + margin:.1f}) at {level:.0e}"
    lab.claim(
        claim, stated, ours, (gap - margin <= high and low <= gap + margin) if same_level else None
    )


def plot(
    lab: Lab,
    name: str,
    title: str,
    curves: Mapping[str, Curve],
    key: str,
    y_label: str,
    shift_db: float = 0,
    log: bool = True,
) -> None:
    series = {
        label: ([r.channel.snr + shift_db for r in curve], [r[key] for r in curve])
        for label, curve in curves.items()
    }
    lab.figure(name, title, series, "SNR (dB)", y_label, log)
