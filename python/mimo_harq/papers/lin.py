# SPDX-License-Identifier: GPL-3.0-or-later
"""Lin and Martin: "Hybrid ARQ for Non-Orthogonal Space-Time Block Codes"."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..records import Code
from ..schemes.space_time.list_size import PAIRWISE_ERRORS, codebook, ml_ranks, pairwise_ratios
from ..schemes.space_time.scheme import PACKET_BYTES
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import Lab, longer
from .verdicts import Estimate, Stated, exactly, rate
from .waterfalls import Waterfalls

# A frame with room for one packet. The paper does not give its receive antennas: 4 fits its rates.
LINK = LinkConfig(
    antennas="4x4",
    rate=1.92e6,
    symbols=10,
    header_elements=162,
    frame_version=1,
    packets=1,
    feedback_delay=5,
    acknowledged=False,
)
PACKET_SLOTS = 360
CRC_RATE = 1064 / 1080
PAPER_DB = -10 * math.log10(4 * 3 / 16 * CRC_RATE)
"""The paper's SNR (eq. 15) less ours."""
DROPS = "residual_error_rate"
SCHEMES = {"TS-ARQ": "stbc-arq", "HARQ-1": "stbc-harq1", "HARQ-2": "stbc-harq2"}
LIST_LOSSES_DB = {2000: 0, 500: 0.1, 250: 0.1, 100: 0.5, 10: None}


def point(
    paper_snr_db: float, frames: int, seed: int, doppler: float | None = None, **changes: Any
) -> Point:
    """Quasi-static fading, or with `doppler` in cycles per slot, as the paper gives it."""
    channel = ChannelConfig(channel="block-rayleigh", snr=paper_snr_db - PAPER_DB, seed=seed)
    if doppler:
        channel = replace(
            channel, channel="rayleigh", doppler=doppler * PACKET_SLOTS / LINK.frame_duration_s
        )
    return Point(
        replace(LINK, **changes), channel, Method(frames=frames, run_frames=1000, csi="perfect")
    )


def minimum_distance(*variants: int) -> float:
    """Squared, over these transmissions of the (16,3) code together."""
    words = np.hstack(
        [codebook("rs-16-3", variant).reshape(4096, -1) for variant in variants]
    ).view(np.float32)
    energies = np.sum(words**2, axis=1)
    distances = energies[:, None] + energies - 2 * words @ words.T
    np.fill_diagonal(distances, np.inf)
    return round(float(distances.min()), 2)


def efficiency(result: SimulationResult) -> float:
    """Eq. 14, which counts only the packet's own slots."""
    slots = _core.space_time_elements(Code.named(result.link.stbc), PACKET_BYTES)
    return float(result["block_efficiency"] * result.link.data_elements(4) / slots)


def reproduce(lab: Lab) -> None:
    for claim, paper, variants in (
        ("one transmission", 6.4, (0,)),
        ("HARQ-1", 12.8, (0, 0)),
        ("HARQ-2", 20.6, (0, 1)),
    ):
        stated, ours = Stated(str(paper), paper, paper, 0.05), minimum_distance(*variants)
        lab.claim(f"Minimum squared distance, {claim}", stated, exactly(ours))
    _ratios(lab)
    _throughput(lab)
    _drop_rates(lab)
    _list_sizes(lab)
    _time_varying(lab)


def _ratios(lab: Lab) -> None:
    snrs, sizes = (
        lab.by_depth([4], list(range(0, 13, 2)), list(range(0, 13, 2))),
        sorted(LIST_LOSSES_DB),
    )
    calls = {
        (formula, snr): (snr - PAPER_DB, 4, "rs-16-3", formula)
        for formula in PAIRWISE_ERRORS
        for snr in (snrs if formula == "eq. 11" else [4])
    }
    ratios = lab.compute("list ratios", pairwise_ratios, calls)
    curves = {f"list of {n}": [(snr, ratios["eq. 11", snr][n - 1]) for snr in snrs] for n in sizes}
    marks = {f"paper: list of {n}": [(snr, 0.9)] for n, snr in ((250, 4), (100, 5.5), (10, 10))}
    title = "The list's share of the pairwise error probability, by eq. 11"
    lab.figure("figure-2", title, curves, "SNR (dB)", "Ratio", marks=marks)
    stated, ours = Stated("over 0.9", 0.9, math.inf, 0.03), exactly(ratios["eq. 11", 4][249])
    lab.claim("Ratio of eq. 12 for a list of 250 at 4 dB", stated, ours, form=".2f")

    packets = lab.by_depth(50, 1000, 5000)
    halves = {seed: (4 - PAPER_DB, 4, "rs-16-3", packets, 2 * lab.seed + seed) for seed in (0, 1)}
    ranks = np.concatenate(list(lab.compute("ML decisions", ml_ranks, halves).values()))
    rows = [
        [
            str(size),
            *(f"{ratios[formula, 4][size - 1]:.2f}" for formula in PAIRWISE_ERRORS),
            f"{np.mean(ranks <= size):.6f}",
            f"{np.mean(ranks.max(axis=1) <= size):.4f}",
        ]
        for size in sizes
    ]
    headings = [f"Ratio, {formula}" for formula in PAIRWISE_ERRORS]
    headings += ["ML decisions in the list", "Packets with all of them there"]
    title = f"Lists at 4 dB: the ratio of eq. 12, and a count over {2 * packets} packets"
    lab.table("lists", title, ("List", *headings), rows)


def _efficiency(result: SimulationResult) -> Estimate:
    own = rate(result, "block_efficiency")
    return own.scaled(efficiency(result) / own.value if own.value else 0)


def _throughput(lab: Lab) -> None:
    snrs = lab.by_depth((4, 14), tuple(range(-2, 15, 2)), tuple(range(-2, 15, 2)))
    frames = lab.by_depth(60, 500, 500)
    cases: dict[str, dict[str, str]] = {name: {"scheme": each} for name, each in SCHEMES.items()}
    cases["TS-ARQ, orthogonal code"] = {"scheme": "stbc-arq", "stbc": "orthogonal"}
    points = {
        (name, snr): point(snr, frames, lab.seed, None, **case)
        for name, case in cases.items()
        for snr in snrs
    }
    points["(16,9)", 25] = point(25, frames, lab.seed, scheme="stbc-harq2", stbc="rs-16-9")
    results = lab.simulate("throughput", points)
    curves = {name: [(snr, _efficiency(results[name, snr])) for snr in snrs] for name in cases}
    title, marks = "Throughput, four transmissions at most", {"paper: the limit": [(14, 2.95)]}
    lab.figure("figure-5", title, curves, "SNR (dB)", "Bits per slot (eq. 14)", marks=marks)

    def first_errors(scale: int) -> Estimate:
        [result] = lab.simulate("at 4 dB", {0: longer(points["TS-ARQ", 4], scale)}).values()
        return rate(result, "frame_error_rate")

    stated = Stated("about 0.8", 0.8, 0.8, 0.05)
    claim, ours = "Packet errors on one transmission at 4 dB", lab.settle(stated, first_errors)
    lab.claim(claim, stated, ours, form=".2f", calibration=True)
    for code, paper, key in (("(16,3)", 2.95, ("HARQ-2", 14)), ("(16,9)", 8.85, ("(16,9)", 25))):
        claim, stated = (
            f"Throughput of the {code} code at high SNR",
            Stated(str(paper), paper, paper, paper / 100),
        )
        lab.claim(claim, stated, _efficiency(results[key]), form=".2f")


def _drop_rates(lab: Lab) -> None:
    level, frames = lab.by_depth((1e-1, 150), (1e-2, 4000), (1e-3, 24000))
    snrs = {"TS-ARQ": 4.5, "HARQ-1": -0.5, "HARQ-2": -1.5}
    starts = {
        name: point(snr, frames, lab.seed, scheme=SCHEMES[name]) for name, snr in snrs.items()
    }
    falls = Waterfalls(lab, "drop rates", starts, DROPS, level)
    gaps = [("TS-ARQ", 5, "HARQ-1"), ("TS-ARQ", 6, "HARQ-2")]
    for worse, gain_db, name in gaps:
        stated = Stated(f"about {gain_db} dB", gain_db, gain_db, 0.5)
        falls.claim_gap(f"{name} over TS-ARQ, at a drop rate of 1e-03", stated, worse, name)
    falls.figure(
        "figure-4", "Dropped packets, four transmissions at most", "Drop rate", gaps, PAPER_DB
    )


def _list_sizes(lab: Lab) -> None:
    level, frames = lab.by_depth((2e-1, 100), (3e-2, 2000), (1e-2, 6000))
    sizes = lab.by_depth((10,), (*LIST_LOSSES_DB,), (*LIST_LOSSES_DB,))
    starts = {
        f"list of {size}": point(-1.5, frames, lab.seed, scheme="stbc-harq2", list_size=size)
        for size in (*sizes, 4096)
    }
    falls = Waterfalls(lab, "list sizes", starts, DROPS, level)
    falls.figure("figure-3", "HARQ-2 by list size; 4096 is ML", "Drop rate", (), PAPER_DB)
    rows = [
        [
            str(size),
            "significant" if LIST_LOSSES_DB[size] is None else f"{LIST_LOSSES_DB[size]:g} dB",
            falls.gap(f"list of {size}", "list of 4096").text(" dB"),
        ]
        for size in sizes
    ]
    title = f"Loss against ML at a drop rate of {level:.0e}"
    lab.table("losses", title, ("List", "Paper", "Ours (95% interval)"), rows)


def _time_varying(lab: Lab) -> None:
    level, frames = lab.by_depth((3e-1, 60), (3e-2, 1000), (3e-2, 1000))
    cases = {
        f"{name}, fdT {doppler:g}": (4 if name == "TS-ARQ" else -2, doppler, scheme, False)
        for name, scheme in SCHEMES.items()
        for doppler in lab.by_depth((1e-2,), (1e-4, 1e-3, 1e-2), (1e-4, 1e-3, 1e-2))
    }
    cases |= {
        f"m{name}, fdT 0.0001": (-2, 1e-4, SCHEMES[name], True)
        for name in lab.by_depth((), ("HARQ-1", "HARQ-2"), ("HARQ-1", "HARQ-2"))
    }
    starts = {
        name: point(snr, frames, lab.seed, doppler, scheme=scheme, cyclic_shift=shift)
        for name, (snr, doppler, scheme, shift) in cases.items()
    }
    title = "Time-varying fading; m is the cyclically shifted variant"
    falls = Waterfalls(lab, "time-varying fading", starts, DROPS, level, 1.25)
    falls.figure("figure-6", title, "Drop rate", (), PAPER_DB)
