# SPDX-License-Identifier: GPL-3.0-or-later
"""de Carvalho and Popovski: "ARQ strategies for MIMO eigenmode transmission"."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..schemes.eigenmode import retransmission_designs as designs
from ..schemes.eigenmode.beta_calibration import calibrate, draw_gains
from ..schemes.eigenmode.mode_rates import Floats, ModeRates
from ..schemes.eigenmode.power_allocation import water_filling
from ..simulation.intervals import ratio_interval
from ..simulation.runs import Method, Point
from .lab import Lab, Table, percent_gain, with_interval

PACKET_SYMBOLS = 256
"""The paper does not give its packets' length."""
UNCODED = LinkConfig(scheme="eigenmode", coding="uncoded")
QAM4, QAM16 = 1, 2
DESIGNS = ("1: best PER", "2: beta", "3: unweighted, swapped", "2 by thresholds")
SCENARIOS = {
    1: ("both packets failed", (0, 1)),
    2: ("the 16-QAM packet failed", (0,)),
    3: ("the 4-QAM packet failed", (1,)),
}


def second_transmissions(
    scenario: int, snr_db: float, betas: list[float], draws: int, seed: int
) -> Floats:
    """[draw, design]: the sum of r (1 - PER), from the PER at each SNR after combining.

    As in the paper, the first channel is one that gave 16-QAM and 4-QAM, the second is independent
    of it, and the transmitter knows both. Each draw is weighted by the chance of its failures.
    """
    rates, random, snr = (
        ModeRates(UNCODED, PACKET_SYMBOLS, "uncoded"),
        np.random.default_rng(seed),
        10 ** (snr_db / 10),
    )
    choices = (
        partial(designs.best_per, rates),
        partial(designs.beta_rule, rates, betas=betas),
        partial(designs.swapped, rates),
        partial(designs.beta_rule, rates, betas=list(rates.thresholds)),
    )
    rows: list[list[float]] = []
    weights = []
    while len(rows) < draws:
        first, second = (list(map(float, snr * gains)) for gains in draw_gains(random, 2))
        stored = np.multiply(first, water_filling(first))
        if [rates.best(each) for each in stored] != [QAM16, QAM4]:
            continue
        passes = [
            1 - float(rates.error_rate(mcs, each))
            for mcs, each in zip((QAM16, QAM4), stored, strict=True)
        ]
        failed = SCENARIOS[scenario][1]
        weights.append(np.prod([1 - p if mode in failed else p for mode, p in enumerate(passes)]))
        repeats = [designs.Repeat((QAM16, QAM4)[mode], stored[mode], mode) for mode in failed]
        rows.append(
            [_throughput(rates, second, repeats, design(second, repeats)) for design in choices]
        )
    return np.asarray(np.array(rows) * (np.array(weights) / np.mean(weights))[:, None])


def _throughput(
    rates: ModeRates, gains: list[float], repeats: list[designs.Repeat], slots: list[designs.Slot]
) -> float:
    stored = (0 if slot.repeat is None else repeats[slot.repeat].stored_snr for slot in slots)
    return sum(
        float(rates.throughput(slot.mcs, old + gain * slot.power))
        for slot, gain, old in zip(slots, gains, stored, strict=True)
    )


def reproduce(lab: Lab) -> None:
    rates = ModeRates(UNCODED, PACKET_SYMBOLS, "uncoded")
    pairs = calibrate(rates, lab.by_depth(1000, 20000, 100000), lab.seed)
    beta = pairs[QAM16, QAM4]
    lab.claim("Beta for 16-QAM against 4-QAM", "6.32", f"{beta:.2f}", abs(beta / 6.32 - 1) < 0.1)
    rows = [[rates.names[a], rates.names[b], f"{value:.2f}"] for (a, b), value in pairs.items()]
    lab.tables.append(
        Table(f"Calibrated beta, for packets of {PACKET_SYMBOLS} symbols", ("A", "B", "Beta"), rows)
    )
    _scenarios(lab, rates, [1 / pairs[QAM4, 0], 1, beta, pairs[3, QAM4]])
    _real_bits(lab)
    _against_open_loop(lab)


def _scenarios(lab: Lab, rates: ModeRates, betas: list[float]) -> None:
    snrs, draws = (
        lab.by_depth((16, 22), (14, 16, 18, 20, 22), tuple(range(14, 25))),
        lab.by_depth(100, 1500, 20000),
    )
    calls = {
        (scenario, snr): (scenario, snr, betas, draws, lab.seed)
        for scenario in SCENARIOS
        for snr in snrs
    }
    results = lab.compute("scenarios", second_transmissions, calls)
    for scenario, (case, _) in SCENARIOS.items():
        means = np.array([results[scenario, snr].mean(axis=0) for snr in snrs])
        shown = rates.rates[[QAM4, QAM16]].sum() - means if scenario == 1 else means
        series = {
            f"design {name}": (snrs, list(shown[:, index])) for index, name in enumerate(DESIGNS)
        }
        y_label = "Sum of r PER" if scenario == 1 else "Throughput (b/s/Hz)"
        lab.figure(
            f"figure-{scenario}",
            f"Second transmission: {case}",
            series,
            "SNR (dB)",
            y_label,
            log=scenario == 1,
        )
        pooled = np.concatenate([results[scenario, snr] for snr in snrs])
        for design, name, paper in (
            (1, "2", "very close"),
            (3, "2 by thresholds", "very close"),
            (2, "3", "worse"),
        ):
            gain = (
                pooled[:, design].sum() / pooled[:, 0].sum(),
                ratio_interval(list(pooled[:, design]), list(pooled[:, 0])),
            )
            agrees = gain[0] > 0.95 if name != "3" else (gain[1] or (1, 1))[1] < 1
            lab.claim(
                f"Design {name} against 1, {case}",
                paper,
                percent_gain(gain),
                agrees,
            )


def _method(lab: Lab, csi: str) -> Method:
    return Method(
        frames=lab.by_depth(100, 2000, 20000),
        run_frames=1000,
        csi=csi,
        domain="frequency",
        warm_up=lab.by_depth(20, 100, 100),
    )


def _real_bits(lab: Lab) -> None:
    channel = ChannelConfig(
        channel="rayleigh", doppler=5, snr=20, tx_correlation=0.3, rx_correlation=0.3, seed=lab.seed
    )
    points = {
        (coding, design): Point(
            replace(UNCODED, rate=1.92e6, coding=coding, design=design, target_error=0.3),
            channel,
            _method(lab, "perfect"),
        )
        for coding in ("uncoded", "turbo")
        for design in ("best-per", "beta", "swap")
    }
    results = lab.simulate("the designs on the link", points)
    rows = [
        [
            name,
            *(
                with_interval(results[coding, name], "block_efficiency")
                for coding in ("uncoded", "turbo")
            ),
        ]
        for name in ("best-per", "beta", "swap")
    ]
    title = "b/s/Hz with real bits and delayed reports: 2x2, 20 dB, 5 Hz, 30% first-try errors"
    lab.tables.append(Table(title, ("Design", "Uncoded", "Turbo-coded"), rows))


def _against_open_loop(lab: Lab) -> None:
    dopplers, snrs = (
        lab.by_depth((2, 80), (2, 10, 20, 30, 45, 80), (2, 5, 10, 15, 20, 25, 30, 45, 60, 80)),
        (0, 5),
    )
    points = {
        (scheme, snr, doppler): Point(
            LinkConfig(antennas="4x4", rate=3.84e6, scheme=scheme),
            ChannelConfig(channel="epa", snr=snr, doppler=doppler, seed=lab.seed),
            _method(lab, "estimated"),
        )
        for scheme in ("eigenmode", "mmarq")
        for snr in snrs
        for doppler in dopplers
    }
    results = lab.simulate("against open loop", points)
    gains = {
        (snr, d): results["eigenmode", snr, d].gain_over(results["mmarq", snr, d])
        for snr in snrs
        for d in dopplers
    }
    rows = [
        [f"{doppler} Hz", *(percent_gain(gains[snr, doppler]) for snr in snrs)]
        for doppler in dopplers
    ]
    title = "Coded eigenmode over open-loop mmarq: 4x4 EPA, estimated channels, reports 4 ms old"
    lab.tables.append(Table(title, ("Doppler", *(f"{snr} dB" for snr in snrs)), rows))
    series = {
        f"{snr} dB": (dopplers, [100 * gains[snr, d][0] - 100 for d in dopplers]) for snr in snrs
    }
    lab.figure("doppler", "Eigenmode over open loop, 4x4", series, "Doppler (Hz)", "Gain (%)")
