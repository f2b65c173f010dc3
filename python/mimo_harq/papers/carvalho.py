# SPDX-License-Identifier: GPL-3.0-or-later
"""de Carvalho and Popovski: "ARQ strategies for MIMO eigenmode transmission"."""

import math
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..schemes.eigenmode import retransmission_designs as designs
from ..schemes.eigenmode.beta_calibration import beta_table, calibrate, calibrate_pair, draw_gains
from ..schemes.eigenmode.mode_rates import Floats, ModeRates
from ..schemes.eigenmode.power_allocation import water_filling
from ..schemes.eigenmode.retransmission_designs import Repeat, Slot
from ..simulation.runs import Method, Point
from .lab import Lab
from .verdicts import Estimate, Stated, gain, percent, ratio

PACKET_SYMBOLS = 256
"""The paper does not give its packets' length."""
UNCODED = LinkConfig(scheme="eigenmode", coding="uncoded", frame_version=1)
QAM4, QAM16 = 1, 2
SNRS_DB = (14, 16, 18, 20, 22)
DESIGNS = (
    "1: best PER",
    "2: beta",
    "3: unweighted, swapped",
    "2, with the ratio of thresholds as beta",
    "2's modes and MCS, with the best powers",
    "2, with a new MCS only where all reach their thresholds",
)
_BATCHES = 20
SCENARIOS = {
    1: ("both packets failed", (0, 1)),
    2: ("the 16-QAM packet failed", (0,)),
    3: ("the 4-QAM packet failed", (1,)),
}


def _best_powers(
    rates: ModeRates, betas: list[float], gains: list[float], repeats: list[Repeat]
) -> list[Slot]:
    first, second = designs.beta_rule(rates, gains, repeats, betas)
    shares = np.linspace(0, 1, 65)
    carried = _throughput(rates, gains[0], repeats, first, shares) + _throughput(
        rates, gains[1], repeats, second, 1 - shares
    )
    best = float(shares[carried.argmax()])
    return [first._replace(power=best), second._replace(power=1 - best)]


def _throughput(
    rates: ModeRates, gain: float, repeats: list[Repeat], slot: Slot, power: Floats | float
) -> Floats:
    stored = 0 if slot.repeat is None else repeats[slot.repeat].stored_snr
    return rates.throughput(slot.mcs, stored + gain * power)


def second_transmissions(
    scenario: int, snr_db: float, betas: list[list[float]], draws: int, seed: int
) -> Floats:
    """[draw, design]: the paper's measure, from the PER at each SNR after combining. That is the
    sum of r PER where both packets failed, and otherwise of r (1 - PER).

    As in the paper, the first channel is one that gave 16-QAM and 4-QAM, the second is independent
    of it, and the transmitter knows both. Each draw is weighted by the chance of its failures.
    """
    rates, random = ModeRates(UNCODED, PACKET_SYMBOLS, "uncoded"), np.random.default_rng(seed)
    failed, mcss = SCENARIOS[scenario][1], (QAM16, QAM4)
    own = betas[mcss[failed[0]]]
    choices = (
        partial(designs.best_per, rates),
        partial(designs.beta_rule, rates, betas=own),
        partial(designs.swapped, rates),
        partial(designs.beta_rule, rates, betas=list(rates.thresholds)),
        partial(_best_powers, rates, own),
        partial(designs.beta_rule, rates, betas=own, least_level=designs.REPEAT_LEVEL),
    )
    rows: list[list[float]] = []
    weights = []
    while len(rows) < draws:
        first, second = (list(map(float, 10 ** (snr_db / 10) * g)) for g in draw_gains(random, 2))
        stored = np.multiply(first, water_filling(first))
        if tuple(map(rates.best, stored)) != mcss:
            continue
        errors = list(map(rates.error_rate, mcss, stored))
        weights.append(np.prod([p if mode in failed else 1 - p for mode, p in enumerate(errors)]))
        repeats = [Repeat(mcss[mode], stored[mode], mode) for mode in failed]
        rows.append(
            [
                sum(
                    float(_throughput(rates, each, repeats, slot, slot.power))
                    for slot, each in zip(design(second, repeats), second, strict=True)
                )
                for design in choices
            ]
        )
    measure = rates.rates[list(mcss)].sum() - np.array(rows) if scenario == 1 else np.array(rows)
    return np.asarray(measure * (np.array(weights) / np.mean(weights))[:, None])


def reproduce(lab: Lab) -> None:
    rates, channels = ModeRates(UNCODED, PACKET_SYMBOLS, "uncoded"), lab.by_depth(500, 20000, 20000)
    pairs = calibrate(rates, channels, lab.seed)
    # The paper does not say on which channels it calibrates, so the interval spans our choices.
    others = [
        calibrate_pair(rates, QAM16, QAM4, channels, lab.seed, *constants)
        for constants in product((0.25, 0.5, 0.75), (1.1, 1.2, 1.5))
    ]
    ours = Estimate(pairs[QAM16, QAM4], (min(others), max(others)) if channels > 500 else None)
    stated = Stated("6.32", 6.32, 6.32, 0.63)
    lab.claim("Beta for 16-QAM against 4-QAM", stated, ours, form=".2f", calibration=True)
    rows = [[rates.names[a], rates.names[b], f"{value:.2f}"] for (a, b), value in pairs.items()]
    lab.table("beta", f"Beta, for packets of {PACKET_SYMBOLS} symbols", ("A", "B", "Beta"), rows)
    _scenarios(lab, beta_table(rates, pairs))
    _real_bits(lab)
    _against_open_loop(lab)


def _batch_means(draws: Floats) -> list[float]:
    return list(draws.reshape(_BATCHES, -1).mean(axis=1))


def _scenarios(lab: Lab, betas: list[list[float]]) -> None:
    draws = lab.by_depth(_BATCHES, 1000, 6000)
    calls = {
        (scenario, snr): (scenario, snr, betas, draws, lab.seed + 1000 * snr)
        for scenario in SCENARIOS
        for snr in SNRS_DB
    }
    results = lab.compute("scenarios", second_transmissions, calls)
    columns = []
    for scenario, (case, _) in SCENARIOS.items():
        curves = {
            f"design {name}": [
                (snr, ratio(_batch_means(results[scenario, snr][:, index]), [1] * _BATCHES))
                for snr in SNRS_DB
            ]
            for index, name in enumerate(DESIGNS[:3])
        }
        errors = scenario == 1
        y_label = "Sum of r PER" if errors else "Throughput (bits per symbol)"
        title = f"Second transmission: {case}"
        lab.figure(f"figure-{scenario}", title, curves, "SNR (dB)", y_label, log=errors)
        pooled = np.mean([results[scenario, snr] for snr in SNRS_DB], axis=0)
        against_first = [
            ratio(_batch_means(each), _batch_means(pooled[:, 0])).scaled(100, -100)
            for each in pooled.T
        ]
        if draws == _BATCHES:
            # A few draws have most of the weight, so an interval from so few would mislead.
            against_first = [Estimate(each.value, None) for each in against_first]
        worse = Stated("worse", 0, math.inf) if errors else Stated("worse", -math.inf, 0)
        measure = "weighted PER" if errors else "throughput"
        for design, stated in ((2, Stated("very close", 0, 0, 5)), (3, worse)):
            claim = f"Design {design} against 1, {case}: {measure}"
            lab.claim(claim, stated, against_first[design - 1], "%")
        columns.append(
            [
                f"{case.capitalize().replace('qam', 'QAM')}: {measure}",
                *map(percent, against_first[1:]),
            ]
        )
    headings, *rows = zip(("Design", *DESIGNS[1:]), *columns, strict=True)
    lab.table("designs", "Against design 1, from 14 to 22 dB", headings, rows)


def _method(lab: Lab, csi: str) -> Method:
    frames, warm_up = lab.by_depth((60, 20), (2000, 100), (3000, 100))
    return Method(frames=frames, run_frames=1000, csi=csi, domain="frequency", warm_up=warm_up)


def _real_bits(lab: Lab) -> None:
    channel = ChannelConfig(
        channel="rayleigh", doppler=5, snr=20, tx_correlation=0.3, rx_correlation=0.3, seed=lab.seed
    )
    codings, names = ("uncoded", "turbo"), ("best-per", "beta", "swap")
    points = {
        (coding, design): Point(
            replace(UNCODED, rate=1.92e6, coding=coding, design=design, target_error=0.3),
            channel,
            _method(lab, "perfect"),
        )
        for coding in codings
        for design in names
    }
    results = lab.simulate("the designs on the link", points)
    rows = [
        [
            name,
            *(
                percent(gain(results[c, name], results[c, names[0]], "block_efficiency"))
                for c in codings
            ),
        ]
        for name in names[1:]
    ]
    title = "Against best-per on the link: 2x2, 20 dB, 5 Hz, 30% of first transmissions failing"
    lab.table("link", title, ("Design", "Uncoded", "Turbo-coded"), rows)


def _against_open_loop(lab: Lab) -> None:
    dopplers, snrs = lab.by_depth((80,), (5, 20, 45, 80), (5, 10, 20, 30, 45, 80)), (0, 5)
    points = {
        (scheme, snr, doppler): Point(
            LinkConfig(antennas="4x4", rate=3.84e6, scheme=scheme, frame_version=1),
            ChannelConfig(channel="epa", snr=snr, doppler=doppler, seed=lab.seed),
            _method(lab, "estimated"),
        )
        for scheme, snr, doppler in product(("eigenmode", "mmarq"), snrs, dopplers)
    }
    results = lab.simulate("against open loop", points)
    curves = {
        f"{snr} dB": [
            (d, gain(results["eigenmode", snr, d], results["mmarq", snr, d], "net_efficiency"))
            for d in dopplers
        ]
        for snr in snrs
    }
    title = "Eigenmode over open-loop mmarq: 4x4 EPA, estimated channels, reports 4 ms old"
    lab.figure("doppler", title, curves, "Doppler (Hz)", "Gain (%)")
