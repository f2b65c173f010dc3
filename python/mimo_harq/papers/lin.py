# SPDX-License-Identifier: GPL-3.0-or-later
"""Lin and Martin: "Hybrid ARQ for Non-Orthogonal Space-Time Block Codes"."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..records import Code
from ..schemes.space_time.list_size import codebook, list_ratio
from ..schemes.space_time.scheme import PACKET_BYTES
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import Lab, Table, with_interval
from .waterfalls import claim_gap, plot, snr_at, trace

# A frame with room for one packet. The paper does not give its receive antennas: 4 fits its rates.
LINK = LinkConfig(
    antennas="4x4",
    rate=1.92e6,
    symbols=10,
    header_elements=162,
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
        replace(LINK, **changes), channel, Method(frames=frames, run_frames=2000, csi="perfect")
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
    lab.notes.append(f"SNRs here are the paper's, which is {PAPER_DB:.2f} dB above this package's.")
    for claim, paper, variants in (
        ("one transmission", 6.4, (0,)),
        ("HARQ-1", 12.8, (0, 0)),
        ("HARQ-2", 20.6, (0, 1)),
    ):
        ours = minimum_distance(*variants)
        lab.claim(f"Minimum squared distance, {claim}", str(paper), f"{ours:g}", ours == paper)
    _ratios(lab)
    _throughput(lab)
    _drop_rates(lab)
    _list_sizes(lab)
    _time_varying(lab)


def _ratios(lab: Lab) -> None:
    snrs, sizes = (
        lab.by_depth([4, 10], list(range(0, 13, 2)), list(range(13))),
        sorted(LIST_LOSSES_DB),
    )
    for exact, figure, how in ((False, "figure-2", "eq. 11"), (True, "figure-2-exact", "exact")):
        calls = {snr: (sizes, snr - PAPER_DB) for snr in snrs}
        ratios = lab.compute(f"list ratios, {how}", partial(list_ratio, exact=exact), calls)
        series = {
            f"list of {size}": (snrs, [ratios[snr][index] for snr in snrs])
            for index, size in enumerate(sizes)
        }
        title = f"The list's share of the pairwise error probability, {how}"
        lab.figure(figure, title, series, "SNR (dB)", "Ratio")
        ours = ratios[4][sizes.index(250)]
        lab.claim(f"Ratio of a list of 250 at 4 dB, {how}", "over 0.9", f"{ours:.2f}", ours > 0.9)


def _throughput(lab: Lab) -> None:
    snrs, frames = (
        lab.by_depth((4, 14), tuple(range(-2, 15, 2)), tuple(range(-3, 15))),
        lab.by_depth(150, 600, 10000),
    )
    cases: dict[str, dict[str, str]] = {
        name: {"scheme": scheme} for name, scheme in SCHEMES.items()
    }
    cases["TS-ARQ, orthogonal code"] = {"scheme": "stbc-arq", "stbc": "orthogonal"}
    points = {
        (name, snr): point(snr, frames, lab.seed, None, **case)
        for name, case in cases.items()
        for snr in snrs
    }
    points["(16,9)", 25] = point(25, frames, lab.seed, scheme="stbc-harq2", stbc="rs-16-9")
    results = lab.simulate("throughput", points)
    series = {name: (snrs, [efficiency(results[name, snr]) for snr in snrs]) for name in cases}
    lab.figure("figure-5", "Throughput, four transmissions at most", series, "SNR (dB)", "b/s/Hz")
    first = results["TS-ARQ", 4]
    low, high = first.interval("frame_error_rate") or (0, 1)
    lab.claim(
        "Packet errors on one transmission at 4 dB",
        "about 0.8",
        with_interval(first, "frame_error_rate"),
        low < 0.85 and high > 0.75,
    )
    for claim, paper, result in (
        ("(16,3)", 2.95, results["HARQ-2", 14]),
        ("(16,9)", 8.85, results["(16,9)", 25]),
    ):
        lab.claim(
            f"Throughput of the {claim} code at high SNR",
            str(paper),
            f"{efficiency(result):.2f}",
            abs(efficiency(result) / paper - 1) < 0.01,
        )


def _drop_rates(lab: Lab) -> None:
    level, frames = lab.by_depth((3e-2, 500), (1e-3, 24000), (1e-3, 400000))
    starts = (
        {"TS-ARQ": 5, "HARQ-1": 0, "HARQ-2": -1}
        if lab.depth != "quick"
        else {"TS-ARQ": 4, "HARQ-1": -1, "HARQ-2": -2}
    )
    points = {
        name: point(snr, frames, lab.seed, scheme=SCHEMES[name]) for name, snr in starts.items()
    }
    curves = trace(lab, "drop rates", points, DROPS, level, 0.75)
    orthogonal = {
        "TS-ARQ, orthogonal code": point(
            5, frames // 8, lab.seed, scheme="stbc-arq", stbc="orthogonal"
        )
    }
    curves |= trace(lab, "drop rates", orthogonal, DROPS, 10 * level, 1)
    plot(
        lab,
        "figure-4",
        "Dropped packets, four transmissions at most",
        curves,
        DROPS,
        "Drop rate",
        PAPER_DB,
    )
    for name, paper_db in (("HARQ-1", 5), ("HARQ-2", 6)):
        claim = f"{name} over TS-ARQ, at a drop rate of 1e-03"
        claim_gap(
            lab,
            claim,
            (paper_db - 0.5, paper_db + 0.5),
            curves["TS-ARQ"],
            curves[name],
            DROPS,
            level,
            level == 1e-3,
        )


def _list_sizes(lab: Lab) -> None:
    level, frames = lab.by_depth((1e-1, 200), (3e-2, 3000), (1e-3, 400000))
    sizes = lab.by_depth((10, 4096), (*LIST_LOSSES_DB, 4096), (*LIST_LOSSES_DB, 4096))
    points = {
        f"list of {size}": point(-2, frames, lab.seed, scheme="stbc-harq2", list_size=size)
        for size in sizes
    }
    curves = trace(lab, "list sizes", points, DROPS, level, 0.75)
    plot(lab, "figure-3", "HARQ-2 by list size; 4096 is ML", curves, DROPS, "Drop rate", PAPER_DB)
    crossings, rows = {size: snr_at(curves[f"list of {size}"], DROPS, level) for size in sizes}, []
    for size in sizes[:-1]:
        ours, best, paper = crossings[size], crossings[4096], LIST_LOSSES_DB[size]
        rows.append(
            [
                str(size),
                "significant" if paper is None else f"{paper:g} dB",
                f"{ours[0] - best[0]:.2f} dB" if ours and best else "-",
            ]
        )
    lab.tables.append(
        Table(
            f"Loss against ML at a drop rate of {level:.0e}, on the same fades and noise",
            ("List", "Paper", "Ours"),
            rows,
        )
    )


def _time_varying(lab: Lab) -> None:
    level, frames = lab.by_depth((3e-1, 100), (3e-2, 1500), (1e-3, 200000))
    cases = {
        f"{name}, fdT {doppler:g}": (4 if name == "TS-ARQ" else -2, doppler, scheme, False)
        for name, scheme in SCHEMES.items()
        for doppler in (1e-4, 1e-3, 1e-2)
    }
    cases |= {
        f"m{name}, fdT 0.0001": (-2, 1e-4, SCHEMES[name], True) for name in ("HARQ-1", "HARQ-2")
    }
    points = {
        name: point(snr, frames, lab.seed, doppler, scheme=scheme, cyclic_shift=shift)
        for name, (snr, doppler, scheme, shift) in cases.items()
    }
    curves = trace(lab, "time-varying fading", points, DROPS, level, 1.25)
    plot(
        lab,
        "figure-6",
        "Time-varying fading; m is the cyclically shifted variant",
        curves,
        DROPS,
        "Drop rate",
        PAPER_DB,
    )
