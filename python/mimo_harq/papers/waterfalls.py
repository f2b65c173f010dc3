# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against SNR, and the gaps between them. Nothing is extrapolated."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..simulation.results import RATIOS, SimulationResult
from ..simulation.runs import Point
from .lab import Lab
from .verdicts import Estimate, Stated, rate

Curve = list[SimulationResult]

_MOST_POINTS = 25
_ROUGH, _FINE = 0.6, 0.35
"""A point's interval against its rate: far above the crossing, and near it."""
_FAR = 20
_LEAST_EVENTS = 3
_FINE_SCALE = 4


def _events(result: SimulationResult, key: str) -> int:
    """Batches with an error. Errors within one come of the same fade."""
    return sum(map(bool, result._counts(RATIOS[key][0])))


def _spread(result: SimulationResult, key: str) -> float:
    """Half the width of the rate's interval, against the rate."""
    value, interval = rate(result, key)
    return interval[1] / value - 1 if interval and value else math.inf


@dataclass(frozen=True)
class Waterfalls:
    """Curves of `key` down to `level`. Each start has its curve's first SNR, and the most frames
    that a point may take. Only the points next to the crossing take them all."""

    lab: Lab
    stage: str
    starts: Mapping[str, Point]
    key: str
    level: float
    step_db: float = 1
    _deepest: dict[str, int] = field(default_factory=dict, init=False)
    """The scale that each curve's claims have needed, at which it is then drawn."""

    def trace(self, names: Iterable[str] = (), scale: int = 1) -> dict[str, Curve]:
        curves: dict[str, Curve] = {name: [] for name in names or self.starts}
        points = {name: self._at(name, self.starts[name].channel.snr) for name in curves}
        while points:
            for name, result in self.lab.simulate(self.stage, points).items():
                point, most = points.pop(name), scale * self.starts[name].method.frames
                if frames := self._more_frames(result, most, scale):
                    points[name] = replace(point, method=replace(point.method, frames=frames))
                    continue
                curves[name] = sorted([*curves[name], result], key=lambda each: each.channel.snr)
                if (snr := self._next_snr(curves[name], scale)) is not None:
                    points[name] = self._at(name, snr)
        return curves

    def _at(self, name: str, snr: float) -> Point:
        start = self.starts[name]
        method = replace(start.method, frames=min(start.method.run_frames, start.method.frames))
        return Point(start.link, replace(start.channel, snr=snr), method)

    def _more_frames(self, result: SimulationResult, most: int, scale: int) -> int:
        frames, value = result._point.method.frames, result[self.key]
        wanted = _ROUGH if value > _FAR * self.level else _FINE / math.sqrt(scale)
        # With no error by now, the point lies too far below to help.
        done = _spread(result, self.key) < wanted or frames >= (most if value else most / 2)
        return 0 if done else min(2 * frames, most)

    def _next_snr(self, curve: Curve, scale: int) -> float | None:
        first, last = curve[0], curve[-1]
        if len(curve) >= _MOST_POINTS:
            return None
        if first[self.key] < self.level:
            return first.channel.snr - self.step_db
        if last[self.key] >= self.level:
            return last.channel.snr + self.step_db * (
                2 if last[self.key] > _FAR**2 * self.level else 1
            )
        above, below = self._straddling(curve, self.key, self.level) or (last, last)
        # More frames alone cannot narrow a crossing that lies between distant points.
        halvings = (_events(below, self.key) < _LEAST_EVENTS) + (scale >= _FINE_SCALE)
        wide = below.channel.snr - above.channel.snr > self.step_db / 2**halvings
        if wide and halvings and self.lab.is_full:
            return (above.channel.snr + below.channel.snr) / 2
        return None

    @staticmethod
    def _straddling(
        curve: Curve, key: str, level: float
    ) -> tuple[SimulationResult, SimulationResult] | None:
        return next(
            (pair for pair in pairwise(curve) if pair[0][key] >= level > pair[1][key]), None
        )

    def crossing(self, curve: Curve) -> Estimate:
        """The SNR at `level`. If the point below has no error, it is only known to lie between."""
        key = self.key
        if not (pair := self._straddling(curve, key, self.level)):
            return Estimate(math.nan, None)
        above, below = pair
        low_db, high_db = above.channel.snr, below.channel.snr
        if not below[key]:
            return Estimate((low_db + high_db) / 2, (low_db, high_db))
        fall = math.log(above[key] / below[key])
        share = math.log(above[key] / self.level) / fall
        snr_db = low_db + share * (high_db - low_db)
        # Two noisy points may give too steep a slope, so one from further up limits it.
        slope = fall / (high_db - low_db)
        for earlier in curve[: curve.index(above)][-1:]:
            slope = min(
                slope, abs(math.log(earlier[key] / below[key])) / (high_db - earlier.channel.snr)
            )
        spread = (1 - share) * _spread(above, key) + share * _spread(below, key)
        margin = spread / max(slope, 1e-9)
        return Estimate(snr_db, (snr_db - margin, snr_db + margin) if margin < math.inf else None)

    def gap(self, worse: str, better: str, scale: int = 1) -> Estimate:
        for name in (worse, better):
            self._deepest[name] = max(scale, self._deepest.get(name, 1))
        first, second = map(self.crossing, self.trace((worse, better), scale).values())
        gap = first.value - second.value
        if not (first.interval and second.interval):
            return Estimate(gap, None)
        margin = math.hypot(first.interval[1] - first.value, second.interval[1] - second.value)
        return Estimate(gap, (gap - margin, gap + margin))

    def claim_gap(self, claim: str, stated: Stated, worse: str, better: str, most: int = 8) -> None:
        """Only full depth reaches the paper's level. Any other gives its figure and no verdict."""
        ours = self.lab.settle(stated, lambda scale: self.gap(worse, better, scale), most)
        if self.lab.is_full:
            self.lab.claim(claim, stated, ours, " dB")
        else:
            self.lab.claim(
                claim, stated, Estimate(ours.value, None), " dB", note=f" at {self.level:.0e}"
            )

    def figure(
        self,
        name: str,
        title: str,
        y_label: str,
        gaps: Iterable[tuple[str, float, str]] = (),
        shift_db: float = 0,
    ) -> None:
        """Each of `gaps` is a curve, the paper's gain over it, and what has that gain."""
        curves = self.trace()
        for label, scale in self._deepest.items():
            curves |= self.trace([label], scale)
        shown = {
            label: [(each.channel.snr + shift_db, rate(each, self.key)) for each in curve]
            for label, curve in curves.items()
        }
        marks = {
            f"paper: {better}, {gain_db:g} dB from {worse}": [
                (self.crossing(curves[worse]).value - gain_db + shift_db, self.level)
            ]
            for worse, gain_db, better in gaps
            if self.lab.is_full
        }
        self.lab.figure(name, title, shown, "SNR (dB)", y_label, True, marks)
