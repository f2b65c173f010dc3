# SPDX-License-Identifier: GPL-3.0-or-later
"""Zheng, Lozano and Haleem: "Multiple ARQ Processes for MIMO Systems"."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..adaptation.error_curves import required_snr_db
from ..adaptation.ladder import Ladder
from ..adaptation.mcs import MODULATION_NAMES, ZHENG_TABLE, Mcs
from ..channels.capacity import ergodic_capacity, mode_gains, sample_responses
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.curve_measurement import BlockTrial
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import PER_ELEMENT, Lab, longer
from .verdicts import A_GAIN, Estimate, Stated, gain, percent, rate, ratio, share

SCHEMES = ("mmarq", "msarq-ic", "msarq")
# 2 ms frames. The report on a frame serves the third after it: two frames of delay between.
LINK = LinkConfig(
    antennas="4x4",
    rate=1.92e6,
    symbols=28,
    frame_version=1,
    combining="chase",
    rescramble=True,
    mcs_table="zheng",
    feedback_delay=3,
    processes=3,
    max_retransmissions=30,
    cancel_errors=True,
    outer_loop=False,
)
# 3 km/h at 2 GHz.
CHANNEL = ChannelConfig(channel="rayleigh", doppler=5.56, snr=10)
EFFICIENCY = "block_efficiency"
OFFSETS_DB = (-2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0)
"""Added to the SINR. At 0 dB, each MCS is chosen where it fails one time in ten."""

Case = Callable[..., Point]
"""From a scheme, an offset and any changes of the channel."""


def _percent(low: float, high: float) -> Stated:
    return Stated(f"{low:g} to {high:g}%", low, high, 3)


_AT_MMARQS = {"msarq": _percent(26, 40), "msarq-ic": _percent(10, 20)}
_EACH_AT_BEST = {
    "msarq": Stated("about 20%", 20, 20, 3),
    "msarq-ic": Stated("about 10%", 10, 10, 3),
}
_WITH_FAULTS = {"msarq": _percent(30, 45), "msarq-ic": _percent(15, 25)}


def _ideal(lab: Lab, scheme: str, offset_db: float, snr: float = 10, **changes: Any) -> Point:
    frames = lab.by_depth(150, 2000, 5000 if snr == 10 else 2000)
    return Point(
        replace(LINK, scheme=scheme, sinr_offset=offset_db, **changes),
        replace(CHANNEL, snr=snr, seed=lab.seed),
        Method(frames=frames, run_frames=1000, csi="perfect", warm_up=10),
    )


def _faulty(
    lab: Lab, scheme: str, offset_db: float, snr: float = 10, indexed: bool = True
) -> Point:
    """The CQI is the index of one of the seven MCSs, in 3 bits."""
    point = _ideal(lab, scheme, offset_db, snr)
    rungs = Ladder(ZHENG_TABLE, LINK.data_elements(4), LINK.error_aim).rungs
    levels = [math.ceil(4 * (rung.required_db - offset_db)) / 4 for rung in rungs]
    faults: dict[str, Any] = {"cqi_levels": levels if indexed else "none", "feedback_ber": 0.06}
    return replace(point, channel=replace(point.channel, sinr_noise=1.5**0.5, **faults))


@dataclass
class _Tuned:
    """A scheme at its best offset. Every offset that is not clearly worse stays a candidate."""

    lab: Lab
    case: Case
    scheme: str

    def candidates(self, scale: int) -> list[float]:
        """The best first."""
        offsets = self.candidates(scale // 2) if scale > 1 else _offsets(self.lab)
        points = {each: longer(self.case(self.scheme, each), scale) for each in offsets}
        results = self.lab.simulate(f"tuning {self.scheme}", points)
        ranked = sorted(offsets, key=lambda each: -results[each][EFFICIENCY])
        gains = {each: gain(results[each], results[ranked[0]], EFFICIENCY) for each in ranked}
        return [each for each, (_, interval) in gains.items() if not interval or interval[1] >= 0]


def _offsets(lab: Lab) -> Sequence[float]:
    return lab.by_depth(OFFSETS_DB[2:5:2], OFFSETS_DB, OFFSETS_DB)


def _over_candidates(lab: Lab, pairs: list[tuple[Point, Point]], scale: int) -> Estimate:
    """The first pair's gain, with an interval that spans all of theirs."""
    points = {
        (i, side): longer(pair[side], scale) for i, pair in enumerate(pairs) for side in (0, 1)
    }
    results = lab.simulate("gains", points)
    gains = [gain(results[i, 0], results[i, 1], EFFICIENCY) for i in range(len(pairs))]
    ends = [end for each in gains for end in each.interval or ()]
    return Estimate(gains[0].value, (min(ends), max(ends)) if len(ends) == 2 * len(gains) else None)


def _tuned_gain(lab: Lab, case: Case, rival: str, own_best: bool, scale: int) -> Estimate:
    pairs = [
        (case("mmarq", ours), case(rival, theirs))
        for ours in _Tuned(lab, case, "mmarq").candidates(scale)
        for theirs in (_Tuned(lab, case, rival).candidates(scale) if own_best else [ours])
    ]
    return _over_candidates(lab, pairs, scale)


def reproduce(lab: Lab) -> None:
    ideal, faulty = partial(_ideal, lab), partial(_faulty, lab)
    _capacities(lab)
    _error_curves(lab)
    _corrupted_streams(lab)
    _error_propagation(lab)
    higher = A_GAIN._replace(text="higher")
    claim = "Compound errors of MSARQ over MSARQ-IC"
    lab.claim_gain(claim, higher, ideal("msarq", 0), ideal("msarq-ic", 0), "frame_error_rate")
    _compare(lab, ideal, "figure-10", "at MMARQ's best thresholds", _AT_MMARQS)
    for rival, stated in _AT_MMARQS.items():
        claim = f"MMARQ over {rival.upper()}, at thresholds for 10% errors"
        lab.claim_gain(claim, stated, ideal("mmarq", 0), ideal(rival, 0), EFFICIENCY)
    _compare(lab, ideal, "figure-11", "each at its best thresholds", _EACH_AT_BEST, own_best=True)
    _compare(lab, faulty, "figure-12", "with faulty feedback", _WITH_FAULTS)
    _cost_of_faults(lab)
    _gain_by_offset(lab)
    _cancellation(lab)


def _capacities(lab: Lab) -> None:
    snrs = list(range(0, 21, 2))
    h = sample_responses(LINK, CHANNEL)[:: lab.by_depth(10, 2, 1)]
    gram, equal_rate = h.conj().swapaxes(1, 2) @ h / 4, []
    for snr in snrs:
        # The Cholesky factor's diagonal gives each layer's rate under MMSE-SIC.
        factor = np.linalg.cholesky(np.eye(4) + 10 ** (snr / 10) * gram)
        rates = np.log2(np.einsum("nii->ni", factor).real ** 2)
        equal_rate.append((snr, 4 * rates.min(axis=1).mean()))
    gains = mode_gains(h)
    curves = {
        "per-antenna rates": [(snr, ergodic_capacity(gains, snr)) for snr in snrs],
        "one rate for all, fixed order": equal_rate,
    }
    lab.figure("figure-2", "Ergodic capacity, 4x4 Rayleigh", curves, "SNR (dB)", "b/s/Hz")


def _error_curve(mcs: Mcs, blocks: int, seed: int) -> list[tuple[float, Estimate]]:
    size = mcs.payload_bytes(LINK.data_elements(4))
    snrs = [required_snr_db(mcs, size, 0.5) + step / 4 for step in range(-4, 7)]
    trial = BlockTrial(mcs, 8 * size + 24, seed)
    return [
        (snr, ratio([trial.error_rate(snr, blocks // 10) for _ in range(10)], [1] * 10))
        for snr in snrs
    ]


def _error_curves(lab: Lab) -> None:
    blocks = lab.by_depth(20, 500, 2000)
    calls = {
        f"{MODULATION_NAMES[m.bits_per_symbol]} {m.code_rate:.3g}": (m, blocks, lab.seed)
        for m in ZHENG_TABLE
    }
    curves = lab.compute("error curves", _error_curve, calls)
    title = "The seven MCSs on one antenna"
    lab.figure("figure-8", title, curves, "SINR (dB)", "Frame error rate", log=True)


def _corrupted_streams(lab: Lab) -> None:
    stated, curves = Stated("over 70%", 70, math.inf, 3), {}
    for name, detector in (("MMSE-SIC", "mmse-sic"), ("MMSE", "mmse")):
        point = _ideal(lab, "mmarq", 0, max_retransmissions=0, detector=detector)

        def measure(scale: int, point: Point = point) -> Estimate:
            [result] = lab.simulate("corrupted streams", {0: longer(point, scale)}).values()
            return share(result, "frames_with_one_or_two_failures", "failed_frames")

        claim = f"Error events that hit 1 or 2 streams, {name}"
        lab.claim(claim, stated, few := lab.settle(stated, measure), "%", ".1f")
        curves[name] = [(2.0, few.scaled(0.01))]
        [result] = lab.simulate("corrupted streams", {0: point}).values()
        sums = np.cumsum([*result["failed_streams"], 0, 0, 0, 0][1:5])
        curves[name] += [(n, Estimate(sums[n - 1] / max(sums[3], 1e-9), None)) for n in (1, 3, 4)]
    lab.figure(
        "figure-4",
        "Corrupted streams in an error event, 10 dB",
        {name: sorted(curve) for name, curve in curves.items()},
        "Streams",
        "Probability of at most so many",
        marks={"paper: over 0.7": [(2, 0.7)]},
    )


def _error_propagation(lab: Lab) -> None:
    receivers: dict[str, dict[str, Any]] = {
        "MMSE-SIC that cancels failed blocks too": {},
        "MMSE-SIC that cancels only what decodes": {"cancel_errors": False},
        "MMSE with no cancellation": {"detector": "mmse"},
    }
    offsets = lab.by_depth((0,), (-1, 0), (-1, 0))
    points = {
        (name, offset): _ideal(lab, "mmarq", offset, max_retransmissions=0, **changes)
        for name, changes in receivers.items()
        for offset in offsets
    }
    results = lab.simulate("error propagation", points)
    shares = {
        key: share(each, "frames_with_one_or_two_failures", "failed_frames")
        for key, each in results.items()
    }
    rows = [
        [name, *(shares[name, each].text("%", ".0f") for each in offsets)] for name in receivers
    ]
    headings = "Receiver", *(f"SINR offset {each:+g} dB" for each in offsets)
    lab.table("streams", "Error events that hit 1 or 2 streams", headings, rows)


def _compare(
    lab: Lab, case: Case, figure: str, how: str, stated: dict[str, Stated], own_best: bool = False
) -> None:
    for rival, own in stated.items():
        ours = lab.settle(own, partial(_tuned_gain, lab, case, rival, own_best))
        lab.claim(f"MMARQ over {rival.upper()}, {how}", own, ours, "%")
    # The thresholds that are best at 10 dB serve at every SNR.
    best = {s: _Tuned(lab, case, s if own_best else "mmarq").candidates(1)[0] for s in SCHEMES}
    snrs = lab.by_depth((10,), (0, 5, 10, 15), (0, 2.5, 5, 7.5, 10, 12.5, 15))
    results = lab.simulate(how, {(s, snr): case(s, best[s], snr) for s in SCHEMES for snr in snrs})

    def curves(schemes: Sequence[str], key: str) -> dict[str, list[tuple[float, Estimate]]]:
        return {s.upper(): [(snr, rate(results[s, snr], key)) for snr in snrs] for s in schemes}

    marks = {
        f"paper: MMARQ, {own.text} over {rival.upper()}": [
            (10, _middle(own).scaled(0.01, 1).scaled(results[rival, 10][EFFICIENCY]))
        ]
        for rival, own in stated.items()
    }
    capacity = {"capacity": [(snr, results["mmarq", snr]["capacity"]) for snr in snrs]}
    shown = {**curves(SCHEMES, EFFICIENCY), **capacity}
    lab.figure(figure, f"Throughput, {how}", shown, "SNR (dB)", PER_ELEMENT, marks=marks)
    if figure == "figure-10":
        errors = curves(SCHEMES[1:], "frame_error_rate")
        lab.figure("figure-9", f"Compound packet errors, {how}", errors, "SNR (dB)", "Error rate")


def _middle(stated: Stated) -> Estimate:
    return Estimate((stated.low + stated.high) / 2, (stated.low, stated.high))


def _cost_of_faults(lab: Lab) -> None:
    def loss(indexed: bool, scale: int) -> Estimate:
        cases: tuple[Case, Case] = partial(_faulty, lab, indexed=indexed), partial(_ideal, lab)
        faulty, ideal = (_Tuned(lab, case, "mmarq").candidates(scale) for case in cases)
        pairs = [(cases[0]("mmarq", a), cases[1]("mmarq", b)) for a in faulty for b in ideal]
        return _over_candidates(lab, pairs, scale).scaled(-1)

    stated = _percent(10, 18)
    ours = lab.settle(stated, partial(loss, True))
    lab.claim("MMARQ's loss to faulty feedback", stated, ours, "%", ".1f")
    errors: dict[str, dict[str, Any]] = {
        "Noise on the SINR alone": {"feedback_ber": 0},
        "Bit errors alone": {"sinr_noise": 0},
        "Both": {},
        "Both, with a CQI of 8 bits": {"cqi_levels": "none"},
    }
    point = _faulty(lab, "mmarq", -1)
    points = {
        name: replace(point, channel=replace(point.channel, **each))
        for name, each in errors.items()
    }
    results = lab.simulate("faults", points | {"": _ideal(lab, "mmarq", -1)})
    rows = [[name, percent(gain(results[name], results[""], EFFICIENCY))] for name in errors]
    title = "MMARQ under each fault of the feedback, at an offset of -1 dB"
    lab.table("faults", title, ("Fault", "Throughput"), rows)


def _gains(results: dict[Any, SimulationResult], key: Any) -> list[Estimate]:
    return [gain(results["mmarq", key], results[rival, key], EFFICIENCY) for rival in SCHEMES[1:]]


def _gain_by_offset(lab: Lab) -> None:
    offsets = _offsets(lab)
    flat = {(s, offset): _ideal(lab, s, offset) for s in SCHEMES for offset in offsets}
    selective = {
        key: replace(point, channel=replace(point.channel, channel="etu"))
        for key, point in flat.items()
        if key[1] in OFFSETS_DB[2::2]
    }
    for name, title, points in (("offsets", "Flat fading", flat), ("etu", "ETU", selective)):
        results = lab.simulate(title, points)
        own = {offset: result for (s, offset), result in results.items() if s == "mmarq"}
        rows = [
            [
                f"{offset:+g} dB",
                f"{result['first_error_rate']:.1%}",
                rate(result, EFFICIENCY).text(),
                *map(percent, _gains(results, offset)),
            ]
            for offset, result in own.items()
        ]
        headings = "SINR offset", "MMARQ's first-transmission errors", "MMARQ, bits per element"
        title += ", 10 dB, the same thresholds for all"
        lab.table(name, title, (*headings, "Over MSARQ-IC", "Over MSARQ"), rows)
        if name == "offsets":
            curves = {
                f"over {rival.upper()}": [
                    (100 * result["first_error_rate"], _gains(results, offset)[index])
                    for offset, result in own.items()
                ]
                for index, rival in enumerate(SCHEMES[1:])
            }
            marks = {f"paper: over {r.upper()}": [(13, _middle(s))] for r, s in _AT_MMARQS.items()}
            x_label = "MMARQ's first-transmission errors (%)"
            lab.figure("gain", "MMARQ's gain, 10 dB", curves, x_label, "Gain (%)", marks=marks)


def _cancellation(lab: Lab) -> None:
    variants: dict[str, dict[str, Any]] = {
        "Failed blocks cancelled, each repeat scrambled anew": {},
        "Failed blocks cancelled, every repeat the same": {"rescramble": False},
        "Failed blocks not cancelled": {"cancel_errors": False},
    }
    offsets = lab.by_depth((0,), (0, 1), (0, 1))
    points = {
        (scheme, (name, offset)): _ideal(lab, scheme, offset, **changes)
        for scheme in SCHEMES
        for name, changes in variants.items()
        for offset in offsets
    }
    results = lab.simulate("cancellation", points)
    rows = [
        [
            name,
            f"{offset:+g} dB",
            f"{results['msarq', (name, offset)][EFFICIENCY]:.2f}",
            *map(percent, _gains(results, (name, offset))),
        ]
        for offset in offsets
        for name in variants
    ]
    headings = "Receiver", "SINR offset", "MSARQ, bits per element"
    title = "What the cancellation of failed blocks does, 10 dB"
    lab.table("cancellation", title, (*headings, "MMARQ over MSARQ-IC", "MMARQ over MSARQ"), rows)
