# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits a total power of 1 over eigenmodes. A mode's gain is its SNR with all the power."""

import math
from collections.abc import Sequence

_WEAKEST_GAIN = 1e-9


def fill(slopes: Sequence[float], floors: Sequence[float]) -> tuple[list[float], float]:
    """The powers (slope x level - floor)+ that add up to 1, and that level."""
    order = sorted(range(len(slopes)), key=lambda mode: floors[mode] / slopes[mode])
    level = math.inf
    slope_sum = floor_sum = 0.0
    for mode in order:
        if floors[mode] / slopes[mode] >= level:
            break
        slope_sum, floor_sum = slope_sum + slopes[mode], floor_sum + floors[mode]
        level = (1 + floor_sum) / slope_sum
    return [
        max(slope * level - floor, 0) for slope, floor in zip(slopes, floors, strict=True)
    ], level


def _inverse(gains: Sequence[float]) -> list[float]:
    return [1 / max(gain, _WEAKEST_GAIN) for gain in gains]


def water_filling(gains: Sequence[float]) -> list[float]:
    """Maximises the sum of log(1 + gain x power): eq. 5, and weighted MMSE with W = the gains."""
    return fill([1.0] * len(gains), _inverse(gains))[0]


def weighted_mmse(
    gains: Sequence[float], stored: Sequence[float] = (), weights: Sequence[float] = ()
) -> list[float]:
    """Minimises the sum of weight / (1 + stored SNR + gain x power): eqs. 7 and 18."""
    inverse = _inverse(gains)
    slopes = [math.sqrt(w * x) for w, x in zip(weights or [1.0] * len(gains), inverse, strict=True)]
    return fill(
        slopes, [(1 + s) * x for s, x in zip(stored or [0.0] * len(gains), inverse, strict=True)]
    )[0]


def equal_levels(
    gains: Sequence[float], stored: Sequence[float], betas: Sequence[float]
) -> tuple[list[float], float]:
    """Makes (stored SNR + gain x power) / beta equal for all that need any power: eq. 24."""
    inverse = _inverse(gains)
    slopes, floors = (
        [v * x for v, x in zip(values, inverse, strict=True)] for values in (betas, stored)
    )
    return fill(slopes, floors)
