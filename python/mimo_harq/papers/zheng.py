# SPDX-License-Identifier: GPL-3.0-or-later
"""Zheng, Lozano and Haleem: "Multiple ARQ Processes for MIMO Systems"."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..adaptation.error_curves import required_snr_db
from ..adaptation.mcs import MODULATION_NAMES, ZHENG_TABLE, Mcs
from ..channels.capacity import ergodic_capacity, mode_gains, sample_responses
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.curve_measurement import BlockTrial
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import Lab, Table, percent_gain

SCHEMES = ("mmarq", "msarq-ic", "msarq")
# 2 ms frames. The report on a frame serves the third after it: two frames of delay between.
LINK = LinkConfig(
    antennas="4x4",
    rate=1.92e6,
    symbols=28,
    combining="chase",
    mcs_table="zheng",
    feedback_delay=3,
    processes=3,
    max_retransmissions=30,
    cancel_errors=True,
    outer_loop=False,
)
# 3 km/h at 2 GHz.
CHANNEL = ChannelConfig(channel="rayleigh", doppler=5.56)
EFFICIENCY = "block_efficiency"
_AXES = "SNR (dB)", "Throughput (b/s/Hz)"

Grid = dict[tuple[str, float, float], SimulationResult]
"""By scheme, SNR and the offset of the MCS thresholds, in dB."""


def reproduce(lab: Lab) -> None:
    snrs = lab.by_depth((10,), (0, 5, 10, 15), (0, 2.5, 5, 7.5, 10, 12.5, 15))
    offsets = lab.by_depth(
        (0, 1), (-1.5, -0.75, 0, 0.75, 1.5, 2.5), tuple(step / 2 for step in range(-4, 7))
    )
    channel = replace(CHANNEL, seed=lab.seed)
    _capacities(lab)
    _error_curves(lab)
    ideal = _grid(lab, "ideal feedback", LINK, channel, snrs, offsets)
    _corrupted_streams(lab, channel, _best_offset(ideal, "mmarq", 10))
    _compound_errors(lab, ideal, snrs)
    _compare(lab, ideal, snrs, "figure-10", "at MMARQ's settings", (26, 40), (10, 20))
    _compare(lab, ideal, snrs, "figure-11", "each at its best", (17, 23), (7, 13), own_best=True)
    _at_the_papers_error_rate(lab, ideal, offsets)
    noisy = replace(channel, sinr_noise=1.5**0.5, feedback_ber=0.06)
    faulty = _grid(lab, "faulty feedback", LINK, noisy, snrs, offsets[:5:2])
    _compare(lab, faulty, snrs, "figure-12", "with faulty feedback", (30, 45), (15, 25))
    _gain_by_settings(lab, "Flat fading, 10 dB", ideal, offsets)
    _gain_by_target(lab, channel)
    wide = replace(LINK, rate=lab.by_depth(1.92e6, 3.84e6, 7.68e6))
    selective = _grid(
        lab, "selective fading", wide, replace(channel, channel="etu"), (10,), offsets[:5]
    )
    _gain_by_settings(lab, "ETU, 10 dB: the case that the paper left open", selective, offsets[:5])


def _method(lab: Lab) -> Method:
    frames = lab.by_depth(300, 3000, 20000)
    return Method(frames=frames, run_frames=min(frames, 1000), csi="perfect", warm_up=10)


def _grid(
    lab: Lab,
    stage: str,
    link: LinkConfig,
    channel: ChannelConfig,
    snrs: Sequence[float],
    offsets: Sequence[float],
) -> Grid:
    points = {
        (scheme, snr, offset): Point(
            replace(link, scheme=scheme, sinr_offset=offset),
            replace(channel, snr=snr),
            _method(lab),
        )
        for scheme in SCHEMES
        for snr in snrs
        for offset in offsets
    }
    return lab.simulate(stage, points)


def _best_offset(grid: Grid, scheme: str, snr: float) -> float:
    return max(
        (key for key in grid if key[:2] == (scheme, snr)), key=lambda key: grid[key][EFFICIENCY]
    )[2]


def _capacities(lab: Lab) -> None:
    snrs = list(range(0, 21, 2))
    h = sample_responses(LINK, CHANNEL)[:: lab.by_depth(10, 2, 1)]
    gram, equal_rate = h.conj().swapaxes(1, 2) @ h / 4, []
    for snr in snrs:
        # The Cholesky factor's diagonal gives each layer's rate under MMSE-SIC.
        factor = np.linalg.cholesky(np.eye(4) + 10 ** (snr / 10) * gram)
        equal_rate.append(4 * np.log2(np.einsum("nii->ni", factor).real ** 2).min(axis=1).mean())
    gains = mode_gains(h)
    series = {
        "per-antenna rates": (snrs, [ergodic_capacity(gains, snr) for snr in snrs]),
        "one rate for all, fixed order": (snrs, equal_rate),
    }
    lab.figure("figure-2", "Ergodic capacity, 4x4 Rayleigh", series, "SNR (dB)", "b/s/Hz")


def _error_curve(mcs: Mcs, blocks: int, seed: int) -> tuple[list[float], list[float]]:
    size = mcs.payload_bytes(LINK.data_elements(4))
    snrs = [required_snr_db(mcs, size, 0.5) + step / 4 for step in range(-4, 7)]
    trial = BlockTrial(mcs, 8 * size + 24, seed)
    return snrs, [trial.error_rate(snr, blocks) for snr in snrs]


def _error_curves(lab: Lab) -> None:
    blocks = lab.by_depth(30, 500, 5000)
    calls = {
        f"{MODULATION_NAMES[m.bits_per_symbol]} {m.code_rate:.3g}": (m, blocks, lab.seed)
        for m in ZHENG_TABLE
    }
    curves = lab.compute("error curves", _error_curve, calls)
    lab.figure(
        "figure-8",
        "The seven MCSs on one antenna",
        curves,
        "SINR (dB)",
        "Frame error rate",
        log=True,
    )


def _corrupted_streams(lab: Lab, channel: ChannelConfig, offset: float) -> None:
    link = replace(LINK, max_retransmissions=0, sinr_offset=offset)
    links = {"MMSE-SIC": link, "MMSE, no cancellation": replace(link, detector="mmse")}
    points = {
        name: Point(each, replace(channel, snr=10), _method(lab)) for name, each in links.items()
    }
    series = {}
    for name, result in lab.simulate("corrupted streams", points).items():
        shares = np.array([*result["failed_streams"], 0, 0, 0, 0][1:5])
        events = max(shares.sum() * result["frames"], 1)
        series[name] = [1, 2, 3, 4], list(shares * result["frames"] / events)
        few = sum(series[name][1][:2])
        margin = 1.96 * (few * (1 - few) / events) ** 0.5
        ours = f"{few:.0%} ({100 * (few - margin):.0f} to {100 * (few + margin):.0f})"
        lab.claim(
            f"Error events that hit 1 or 2 streams, {name}", "over 70%", ours, few + margin > 0.7
        )
    lab.figure(
        "figure-4", "Corrupted streams in an error event, 10 dB", series, "Streams", "Probability"
    )


def _compound_errors(lab: Lab, grid: Grid, snrs: Sequence[float]) -> None:
    series = {
        scheme: (
            snrs,
            [
                grid[scheme, snr, _best_offset(grid, "mmarq", snr)]["frame_error_rate"]
                for snr in snrs
            ],
        )
        for scheme in SCHEMES[1:]
    }
    lab.figure(
        "figure-9", "Compound packet errors, at MMARQ's settings", series, "SNR (dB)", "Error rate"
    )
    plain, recancelled = (float(np.mean(series[scheme][1])) for scheme in ("msarq", "msarq-ic"))
    ours = f"{plain:.1%} against {recancelled:.1%}"
    lab.claim("Compound errors of MSARQ against MSARQ-IC", "higher", ours, plain > recancelled)


def _compare(
    lab: Lab,
    grid: Grid,
    snrs: Sequence[float],
    figure: str,
    case: str,
    over_msarq: tuple[float, float],
    over_msarq_ic: tuple[float, float],
    own_best: bool = False,
) -> None:
    curves = {
        scheme: [
            grid[scheme, snr, _best_offset(grid, scheme if own_best else "mmarq", snr)]
            for snr in snrs
        ]
        for scheme in SCHEMES
    }
    series = {
        scheme: (snrs, [result[EFFICIENCY] for result in curve]) for scheme, curve in curves.items()
    }
    series["capacity"] = snrs, [result["capacity"] for result in curves["mmarq"]]
    lab.figure(figure, f"Throughput, {case}", series, *_AXES)
    for rival, paper in (("msarq", over_msarq), ("msarq-ic", over_msarq_ic)):
        index = snrs.index(10)
        gain = curves["mmarq"][index].gain_over(curves[rival][index], EFFICIENCY)
        lab.claim_gain(f"MMARQ over {rival.upper()}, {case}, 10 dB", paper, gain)


def _at_the_papers_error_rate(lab: Lab, grid: Grid, offsets: Sequence[float]) -> None:
    """The paper found MMARQ best with 8 to 18% of first tries failing. Ours is best with fewer."""
    offset = min(
        offsets, key=lambda offset: abs(grid["mmarq", 10, offset]["first_error_rate"] - 0.13)
    )
    ours = grid["mmarq", 10, offset]
    for rival, paper in (("msarq", (26, 40)), ("msarq-ic", (10, 20))):
        claim = f"MMARQ over {rival.upper()}, at {ours['first_error_rate']:.0%} first-try errors"
        lab.claim_gain(claim, paper, ours.gain_over(grid[rival, 10, offset], EFFICIENCY))


_GAIN_HEADINGS = "MMARQ's first-try errors", "MMARQ (b/s/Hz)", "Over MSARQ-IC", "Over MSARQ"


def _gain_cells(ours: SimulationResult, *rivals: SimulationResult) -> list[str]:
    gains = (percent_gain(ours.gain_over(rival, EFFICIENCY)) for rival in rivals)
    return [f"{ours['first_error_rate']:.1%}", f"{ours[EFFICIENCY]:.2f}", *gains]


def _gain_by_settings(lab: Lab, title: str, grid: Grid, offsets: Sequence[float]) -> None:
    rows = [
        [f"{offset:+g} dB", *_gain_cells(*(grid[scheme, 10, offset] for scheme in SCHEMES))]
        for offset in offsets
    ]
    lab.tables.append(
        Table(f"{title}; the same MCS thresholds for all", ("SINR offset", *_GAIN_HEADINGS), rows)
    )


def _gain_by_target(lab: Lab, channel: ChannelConfig) -> None:
    targets = lab.by_depth(
        (0.15, 0.3), (0.02, 0.05, 0.1, 0.15, 0.2, 0.3), (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
    )
    method = replace(_method(lab), warm_up=lab.by_depth(100, 300, 300))
    points = {
        (scheme, target): Point(
            replace(LINK, scheme=scheme, target_error=target, outer_loop=True),
            replace(channel, snr=10),
            method,
        )
        for scheme in SCHEMES
        for target in targets
    }
    results = lab.simulate("target error rates", points)
    rows = [
        [f"{target:.0%}", *_gain_cells(*(results[scheme, target] for scheme in SCHEMES))]
        for target in targets
    ]
    lab.tables.append(
        Table(
            "Flat fading, 10 dB; each steered to a target error rate per stream",
            ("Target", *_GAIN_HEADINGS),
            rows,
        )
    )
    series = {
        f"over {rival}": (
            targets,
            [
                100 * results["mmarq", t].gain_over(results[rival, t], EFFICIENCY)[0] - 100
                for t in targets
            ],
        )
        for rival in SCHEMES[1:]
    }
    lab.figure("gain", "MMARQ's gain, 10 dB", series, "Target error rate per stream", "Gain (%)")
