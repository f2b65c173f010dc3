# SPDX-License-Identifier: GPL-3.0-or-later
"""Kim, Kang, Mohaisen and Chang: iterative MIMO-OFDM HARQ with antenna scheduling."""

import math
from dataclasses import replace
from typing import Any

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.runs import Method, Point
from .lab import Lab
from .waterfalls import claim_gap, plot, trace

LINK = LinkConfig(
    antennas="4x4",
    rate=30.72e6,
    cyclic_prefix=146,
    symbols=7,
    scheme="mmarq",
    modulation="16qam",
    code_rate=2 / 3,
    diagonal=True,
    max_retransmissions=0,
    acknowledged=False,
)
# 120 km/h at 2 GHz.
CHANNEL = ChannelConfig(channel="scme-suburban", doppler=222)


def _point(lab: Lab, snr: float, frames: int, **changes: Any) -> Point:
    band: dict[str, Any] = {} if lab.depth == "full" else {"rate": 3.84e6, "cyclic_prefix": 18}
    frames = lab.by_depth(frames // 16, frames, 25 * frames)
    method = Method(
        frames=frames, errors=lab.by_depth(30, 400, 1000), run_frames=500, domain="frequency"
    )
    return Point(replace(LINK, **band | changes), replace(CHANNEL, snr=snr, seed=lab.seed), method)


def reproduce(lab: Lab) -> None:
    full = lab.depth == "full"
    level, step = lab.by_depth(1e-2, 1e-3, 1e-5), lab.by_depth(3, 1, 1)
    tree = "sphere" if full else "near-ml"
    if not full:
        lab.notes.append(
            f"This run is 3.84 MS/s wide where the paper is 20 MHz, stops at a BER of {level:.0e}, "
            "and iterates with near-ml in place of sphere. "
            "Only --full, which does none of this, gives verdicts on the gains."
        )
    for figure, modulation, snr, paper_db, own_level in (
        ("figure-8", "qpsk", 6, 4.8, 1e-4),
        ("figure-9", "16qam", 14, 3, 1e-5),
    ):
        passes = lab.by_depth((1, 3), (1, 2, 3, 5), (1, 2, 3, 5))
        starts = {
            f"{count} passes": _point(
                lab, snr, 1500, modulation=modulation, detector=tree, passes=count
            )
            for count in passes
        }
        used = own_level if full else level
        curves = trace(lab, f"iterations, {modulation}", starts, "ber", used, step)
        plot(
            lab, figure, f"Iterative detection and decoding, 4x4 {modulation}", curves, "ber", "BER"
        )
        claim = f"Three passes over one, {modulation}, at a BER of {own_level:.0e}"
        claim_gap(
            lab,
            claim,
            (paper_db - 0.5, paper_db + 0.5),
            curves["1 passes"],
            curves["3 passes"],
            "ber",
            used,
            full,
        )

    starts = {
        name: _point(lab, 16, 1500, detector=name)
        for name in ("sphere", "zf", "mmse", "zf-sic", "mmse-sic", "near-ml")
    }
    curves = trace(lab, "detectors", starts, "ber", level, step)
    plot(lab, "figure-10", "Detectors, 4x4 16-QAM", curves, "ber", "BER")
    claim_gap(
        lab,
        "Sphere over ZF, at a BER of 1e-05",
        (10, math.inf),
        curves["zf"],
        curves["sphere"],
        "ber",
        level,
        full,
    )
    _harq(lab, tree, full)


def _harq(lab: Lab, tree: str, full: bool) -> None:
    settings = {
        "antennas": "6x6",
        "rx_selection": 4,
        "max_retransmissions": 4,
        "diagonal": False,
        "detector": tree,
        "passes": 3,
        "feedback_delay": 2,
    }
    schemes = {"antenna-chase": 0, "antenna-ir": -4, "antenna-scheduling": -4}
    starts = {
        scheme: _point(lab, snr, 3000, scheme=scheme, **settings) for scheme, snr in schemes.items()
    }
    # Nearly every first try fails here, so a count of them cannot end a point. And the header must
    # outlast five transmissions of the data, at an SNR far below its usual range.
    starts = {
        name: Point(
            replace(p.link, header_elements=2400 if full else 540),
            p.channel,
            replace(p.method, errors=0),
        )
        for name, p in starts.items()
    }
    packets, bits = lab.by_depth((3e-2, 1e-2), (1e-2, 1e-3), (1e-3, 1e-5))
    curves = trace(lab, "HARQ", starts, "residual_ber", min(bits, packets / 30), 1)
    plot(
        lab,
        "figure-11",
        "HARQ, 4 of 6x6 antennas, 16-QAM",
        curves,
        "residual_ber",
        "BER after HARQ",
    )
    plot(
        lab,
        "figure-12",
        "HARQ, 4 of 6x6 antennas, 16-QAM",
        curves,
        "residual_error_rate",
        "PER after HARQ",
    )
    for rival, name, by_bits, by_packets in (
        ("antenna-chase", "Chase", 3, 2),
        ("antenna-ir", "IR", 0.5, 0.7),
    ):
        for measure, key, paper_db, used in (
            ("BER of 1e-05", "residual_ber", by_bits, bits),
            ("PER of 1e-03", "residual_error_rate", by_packets, packets),
        ):
            claim = f"Scheduling over {name}, at a {measure}"
            claim_gap(
                lab,
                claim,
                (paper_db - 0.25, paper_db + 0.25),
                curves[rival],
                curves["antenna-scheduling"],
                key,
                used,
                full,
            )
