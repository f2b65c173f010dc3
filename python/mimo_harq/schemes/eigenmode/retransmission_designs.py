# SPDX-License-Identifier: GPL-3.0-or-later
"""The three designs of de Carvalho and Popovski, for any number of modes.

Each gives a mode to every repeated packet, an MCS to the new packets on the others, and the powers.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from . import power_allocation
from .mode_rates import Floats, ModeRates

_POWER_STEPS = 64
REPEAT_LEVEL = 1.1
"""On the link, a new packet is admitted only if all can reach this multiple of their thresholds."""


class Repeat(NamedTuple):
    mcs: int
    stored_snr: float
    """The sum of gain x power over its transmissions so far."""
    mode: int
    """That of its last transmission; 0 is the strongest."""


class Slot(NamedTuple):
    """What one mode carries."""

    repeat: int | None
    """An index into the repeats; None for a new packet."""
    mcs: int
    power: float


Layout = tuple[int | None, ...]


def _layouts(modes: int, repeats: int) -> Iterator[Layout]:
    for places in itertools.permutations(range(modes), repeats):
        yield tuple(places.index(mode) if mode in places else None for mode in range(modes))


def _stored(layout: Layout, repeats: Sequence[Repeat]) -> list[float]:
    return [0.0 if index is None else repeats[index].stored_snr for index in layout]


def with_best_mcs(
    rates: ModeRates,
    gains: Sequence[float],
    repeats: Sequence[Repeat],
    layout: Layout,
    powers: Sequence[float],
) -> list[Slot]:
    return [
        Slot(index, rates.best(gain * power) if index is None else repeats[index].mcs, power)
        for index, gain, power in zip(layout, gains, powers, strict=True)
    ]


def best_per(rates: ModeRates, gains: Sequence[float], repeats: Sequence[Repeat]) -> list[Slot]:
    """Design 1: the greatest sum of r (1 - PER), by dynamic programming over a grid of powers."""
    steps = np.arange(_POWER_STEPS + 1)
    rest = steps[:, None] - steps

    def value(index: int | None, gain: float) -> Floats:
        mcs, stored = (None, 0.0) if index is None else repeats[index][:2]
        return rates.throughput(mcs, stored + gain * steps / _POWER_STEPS)

    values = {
        (i, mode): value(i, gain)
        for i in (None, *range(len(repeats)))
        for mode, gain in enumerate(gains)
    }
    best: tuple[float, Layout, list[float]] = -1.0, (), []
    for layout in _layouts(len(gains), len(repeats)):
        total, choices = values[layout[0], 0], []
        for mode in range(1, len(gains)):
            options = np.where(rest >= 0, total[rest] + values[layout[mode], mode], -1)
            total = options.max(axis=1)
            choices.append(options.argmax(axis=1))
        if total[-1] > best[0]:
            left, shares = _POWER_STEPS, list[int]()
            for choice in reversed(choices):
                shares.insert(0, int(choice[left]))
                left -= shares[0]
            best = total[-1], layout, [share / _POWER_STEPS for share in (left, *shares)]
    return with_best_mcs(rates, gains, repeats, *best[1:])


def beta_rule(
    rates: ModeRates,
    gains: Sequence[float],
    repeats: Sequence[Repeat],
    betas: Sequence[float],
    least_level: float = 0,
) -> list[Slot]:
    """Design 2: every packet's SNR is brought to the same multiple, or level, of its MCS's beta.

    The new packets get the highest MCSs at which that is possible: at which no repeat is above the
    level already, and the level is at least `least_level`. Modes are dealt so as to need the least
    power for it.
    """
    level = max(least_level, *(repeat.stored_snr / betas[repeat.mcs] for repeat in repeats))
    candidates = [
        _beta_slots(rates, gains, repeats, betas, layout, level)
        for layout in _layouts(len(gains), len(repeats))
    ]
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _beta_slots(
    rates: ModeRates,
    gains: Sequence[float],
    repeats: Sequence[Repeat],
    betas: Sequence[float],
    layout: Layout,
    level: float,
) -> tuple[tuple[float, float, float], list[Slot]]:
    """With its merit: whether the level is reached, the new packets' rate, and the level."""
    stored = _stored(layout, repeats)
    chosen = {mode: repeats[index].mcs for mode, index in enumerate(layout) if index is not None}
    spare = 1 - sum(
        max(level * betas[mcs] - stored[m], 0) / max(gains[m], 1e-9) for m, mcs in chosen.items()
    )
    free = [mode for mode, index in enumerate(layout) if index is None]
    shares = (
        power_allocation.water_filling([gains[mode] * spare for mode in free])
        if free and spare > 0
        else []
    )
    new_rate = 0.0
    for mode, share in zip(free, shares, strict=False):
        possible = [
            mcs for mcs, beta in enumerate(betas) if level * beta <= gains[mode] * spare * share
        ]
        if possible:
            chosen[mode] = possible[-1]
            new_rate += rates.rates[possible[-1]]
    modes = sorted(chosen)
    powers, reached = power_allocation.equal_levels(
        *(
            [values[m] for m in modes]
            for values in (gains, stored, {m: betas[chosen[m]] for m in modes})
        )
    )
    power_of = dict(zip(modes, powers, strict=True))
    slots = [
        Slot(index, chosen.get(mode, 0), power_of.get(mode, 0.0))
        for mode, index in enumerate(layout)
    ]
    return (min(spare, 0), new_rate, reached if math.isfinite(reached) else 0), slots


def swapped(rates: ModeRates, gains: Sequence[float], repeats: Sequence[Repeat]) -> list[Slot]:
    """Design 3: what had the strongest mode gets the weakest, with unweighted MMSE powers."""
    places = [len(gains) - 1 - repeat.mode for repeat in repeats]
    layout = tuple(places.index(mode) if mode in places else None for mode in range(len(gains)))
    powers = power_allocation.weighted_mmse(gains, _stored(layout, repeats))
    return with_best_mcs(rates, gains, repeats, layout, powers)
