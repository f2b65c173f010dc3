# SPDX-License-Identifier: GPL-3.0-or-later
"""Kim, Kang, Mohaisen and Chang: iterative MIMO-OFDM HARQ with antenna scheduling."""

import math
from dataclasses import replace
from typing import Any

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.runs import Method, Point
from .lab import Lab
from .verdicts import Stated, share
from .waterfalls import Waterfalls

LINK = LinkConfig(
    antennas="4x4",
    rate=30.72e6,
    cyclic_prefix=146,
    symbols=7,
    frame_version=1,
    scheme="mmarq",
    modulation="16qam",
    code_rate=2 / 3,
    detector="near-ml",
    diagonal=True,
    max_retransmissions=0,
    acknowledged=False,
)
# 120 km/h at 2 GHz.
CHANNEL = ChannelConfig(channel="scme-suburban", doppler=222)
NARROW: dict[str, Any] = {"rate": 3.84e6, "cyclic_prefix": 18}
HARQ: dict[str, Any] = {
    "antennas": "6x6",
    "rx_selection": 4,
    "max_retransmissions": 4,
    "diagonal": False,
    "passes": 3,
    "feedback_delay": 2,
}
SCHEMES = {"Chase": "antenna-chase", "IR": "antenna-ir", "scheduling": "antenna-scheduling"}
PER, BER = "residual_error_rate", "residual_ber"


def _about(gain_db: float) -> Stated:
    """The paper reads its gains from a plot. Small ones get a tolerance that cannot reach zero."""
    return Stated(f"{gain_db:g} dB", gain_db, gain_db, 0.5 if gain_db > 1 else 0.25)


def _point(lab: Lab, snr: float, frames: int = 8000, **changes: Any) -> Point:
    """`changes` are settings of the link, the channel or the method."""
    frames = lab.by_depth(40, frames // 8, frames)
    method = Method(frames=frames, run_frames=250, domain="frequency", warm_up=10 * (frames > 40))
    link, channel = LINK, replace(CHANNEL, snr=snr, seed=lab.seed)
    changes = ({} if lab.is_full else NARROW) | changes
    if changes.get("max_retransmissions"):
        # The header must outlast five transmissions of the data, far below its usual SNR.
        changes["header_elements"] = 540 if "rate" in changes else 2400

    assert changes.keys() <= {name for each in (link, channel, method) for name in vars(each)}

    def own(settings: Any) -> Any:
        return replace(
            settings, **{k: v for k, v in changes.items() if k in settings.__dataclass_fields__}
        )

    return Point(own(link), own(channel), own(method))


def _passes(count: int) -> str:
    return f"{count} pass{'es' * (count > 1)}"


def reproduce(lab: Lab) -> None:
    _iterations(lab)
    _without_prior(lab)
    _detectors(lab)
    _harq(lab)
    _what_limits_iteration(lab)
    _equal_resources(lab)


def _level(lab: Lab, papers: float) -> float:
    return lab.by_depth(3e-2, max(papers * 10, 1e-3), papers)


def _iterations(lab: Lab) -> None:
    uncoded: dict[str, Any] = {"modulation": "qpsk", "detector_ber": True}
    cases: tuple[tuple[str, str, str, float, float, tuple[int, int], dict[str, Any]], ...] = (
        ("figure-8", "QPSK at the detector", "detector_ber", 1e-4, 4.8, (15, 9), uncoded),
        ("figure-9", "coded 16-QAM", "ber", 1e-5, 3, (18, 16), {}),
    )
    for figure, what, key, level, gain_db, snrs, changes in cases:
        starts = {
            _passes(count): _point(lab, snrs[count > 1], passes=count, **changes)
            for count in lab.by_depth((1, 3), (1, 2, 3, 5), (1, 3, 5))
        }
        falls = Waterfalls(lab, what, starts, key, _level(lab, level), lab.by_depth(3, 1, 1))
        claim = f"Three passes over one, {what}, at a BER of {level:.0e}"
        falls.claim_gap(claim, _about(gain_db), "1 pass", "3 passes")
        title = f"Iterative detection and decoding, 4x4 {what}"
        falls.figure(figure, title, "BER", [("1 pass", gain_db, "3 passes")])


def _without_prior(lab: Lab) -> None:
    """With all other layers known, a layer is received as if it were alone, at its own power."""
    uncoded: dict[str, Any] = {"modulation": "qpsk", "detector_ber": True}
    starts = {
        "1 pass": _point(lab, 15, passes=1, **uncoded),
        "3 passes": _point(lab, 9, passes=3, **uncoded),
        "alone": _point(lab, 7, layers=1, tx_selection=False, **uncoded),
    }
    level = _level(lab, 1e-4)
    falls = Waterfalls(
        lab, "the detector's output", starts, "detector_ber", level, lab.by_depth(3, 1, 1)
    )
    gains = {
        "With the decoder's prior, as in eq. 2, after three passes": falls.gap(
            "1 pass", "3 passes"
        ),
        "Without a bit's own prior, once all other layers are known": falls.gap(
            "1 pass", "alone"
        ).scaled(1, -10 * math.log10(LINK.layer_count)),
    }
    rows = [[name, each.text(" dB", ".1f")] for name, each in gains.items()]
    lab.table(
        "prior",
        f"QPSK at a BER of {level:.0e}",
        ("The detector's output", "Gain over one pass"),
        rows,
    )


def _detectors(lab: Lab) -> None:
    snrs = {"zf": 26, "mmse": 26, "zf-sic": 24, "mmse-sic": 22, "sphere": 19}
    # The sphere detector takes as long as the other four together.
    starts = {name: _point(lab, snr, 4000, detector=name) for name, snr in snrs.items()}
    step_db = lab.by_depth(4, 2, 2)
    falls = Waterfalls(lab, "detectors", starts, "ber", _level(lab, 1e-5), step_db)
    stated = Stated("over 10 dB", 10, math.inf, 0.5)
    falls.claim_gap("Sphere over ZF, at a BER of 1e-05", stated, "zf", "sphere")
    falls.figure("figure-10", "Detectors, 4x4 16-QAM", "BER", [("zf", 10, "sphere")])


def _harq(lab: Lab) -> None:
    starts = {
        name: _point(lab, snr, scheme=SCHEMES[name], **HARQ)
        for name, snr in (("Chase", 7), ("IR", -1), ("scheduling", -1))
    }
    for figure, measure, key, level, gains_db in (
        ("figure-11", "BER", BER, 1e-5, {"Chase": 3, "IR": 0.5}),
        ("figure-12", "PER", PER, 1e-3, {"Chase": 2, "IR": 0.7}),
    ):
        falls = Waterfalls(lab, "HARQ", starts, key, _level(lab, level), lab.by_depth(2, 1, 1))
        for rival, gain_db in gains_db.items():
            claim = f"Scheduling over {rival}, at a {measure} of {level:.0e}"
            falls.claim_gap(claim, _about(gain_db), rival, "scheduling")
        gaps = [(rival, gain_db, "scheduling") for rival, gain_db in gains_db.items()]
        falls.figure(figure, "HARQ, 4 of 6x6 antennas, 16-QAM", f"{measure} after HARQ", gaps)


def _what_limits_iteration(lab: Lab) -> None:
    receivers: dict[str, dict[str, Any]] = {
        "Near-ML, estimated channel": {},
        "Near-ML, perfect channel knowledge": {"csi": "perfect"},
        "MMSE with soft cancellation, estimated channel": {"detector": "mmse-pic"},
    }
    level, rows = lab.by_depth(3e-2, 1e-3, 1e-3), []
    for name, changes in list(receivers.items())[: lab.by_depth(1, None, None)]:
        starts = {_passes(n): _point(lab, 17, 4000, passes=n, **NARROW, **changes) for n in (1, 3)}
        falls = Waterfalls(lab, name, starts, "ber", level, lab.by_depth(3, 1, 1))
        crossings = [falls.crossing(curve).value for curve in falls.trace().values()]
        cells = (f"{snr_db:.1f} dB" for snr_db in crossings)
        rows.append([name, *cells, falls.gap("1 pass", "3 passes").text(" dB", ".1f")])
    title = f"SNR for a coded BER of {level:.0e}, 16-QAM at 3.84 MS/s"
    lab.table("iteration", title, ("Receiver", "1 pass", "3 passes", "Gain"), rows)


def _equal_resources(lab: Lab) -> None:
    equal: dict[str, Any] = {"equal_repeats": True}
    once = equal | {"max_retransmissions": 1, "antennas": "4x4", "rx_selection": 0}
    cases: dict[str, tuple[dict[str, Any], int, int]] = {
        "As in the paper": ({}, 7, -1),
        "Equal symbols": (equal, 7, 1),
        "Equal symbols, one repeat, 4x4": (once, 14, 9),
        "The same, with 15 dB from the first antenna to the last": (
            once | {"tx_imbalance": 15},
            20,
            13,
        ),
    }
    level, rows = lab.by_depth(1e-1, 1e-2, 1e-2), []
    for case, (changes, chase_db, others_db) in list(cases.items())[lab.by_depth(-1, 0, 0) :]:
        starts = {
            name: _point(
                lab,
                chase_db if name == "Chase" else others_db,
                4000,
                scheme=scheme,
                **HARQ | NARROW | changes,
            )
            for name, scheme in SCHEMES.items()
        }
        falls = Waterfalls(lab, case, starts, PER, level, lab.by_depth(3, 1, 1))
        [curve] = falls.trace(["scheduling"]).values()
        nearest = min(curve, key=lambda each: abs(math.log((each[PER] + 1e-9) / level)))
        gaps = (falls.gap(rival, "scheduling").text(" dB", ".1f") for rival in ("Chase", "IR"))
        moved = share(nearest, "moved_repeats", "retransmissions").text("%", ".0f")
        rows.append([case, *gaps, moved])
    headings = "Case", "Over Chase", "Over IR", "Repeats that the rule moved to another antenna"
    lab.table("equal", f"The gain of scheduling at a PER of {level:.0e}, 3.84 MS/s", headings, rows)
