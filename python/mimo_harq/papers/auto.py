# SPDX-License-Identifier: GPL-3.0-or-later
"""`auto` against capacity, and against the papers' schemes at the best of their settings."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..schemes.registry import find_scheme
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import PER_ELEMENT, Key, Lab, longer
from .verdicts import Estimate, Stated, gain, rate

Settings = dict[str, Any]

# Every scheme has the same frame, so that only HARQ and adaptation differ.
LINK = LinkConfig(antennas="4x4", rate=3.84e6, frame_version=1)
EFFICIENCY = "spectral_efficiency"
DOPPLERS = {"3 km/h": 5.56, "120 km/h": 222}
"""At 2 GHz."""
GRID: dict[str, tuple[Any, ...]] = {
    "target_error": (0.1, 0.25, 0.5),
    "order": ("fixed", "best-first"),
}
"""Each rival runs at every point of this that its options reach, and its best counts."""
_RIVALS: dict[str, Settings] = {
    "mmarq": {},
    "msarq-ic": {},
    "antenna-scheduling": {"equal_repeats": True},
    "a2ir": {"slot_elements": 0},
    "eigenmode": {},
    "stbc-harq2": {"list_size": 100},
}


def _links(scheme: str, **changes: Any) -> list[Settings]:
    options = find_scheme(scheme).Options.__dataclass_fields__ if scheme != "auto" else ()
    names = [name for name in GRID if name in options]
    return [
        {"scheme": scheme}
        | _RIVALS.get(scheme, {})
        | dict(zip(names, values, strict=True))
        | changes
        for values in product(*(GRID[name] for name in names))
    ]


def _best(
    lab: Lab, stage: str, cases: Mapping[Key, tuple[list[Settings], ChannelConfig, Method]]
) -> dict[Key, SimulationResult]:
    points = {
        (key, index): Point(replace(LINK, **link), channel, method)
        for key, (links, channel, method) in cases.items()
        for index, link in enumerate(links[: lab.by_depth(1, None, None)])
    }
    results = lab.simulate(stage, points)
    return {
        key: max(
            (r for (own, _), r in results.items() if own == key), key=lambda r: r["net_efficiency"]
        )
        for key in cases
    }


def _method(lab: Lab, frames: int, csi: str = "perfect") -> Method:
    frames, warm_up = lab.by_depth((frames // 30, 10), (frames // 2, 200), (frames, 200))
    return Method(frames=frames, run_frames=3000, csi=csi, domain="frequency", warm_up=warm_up)


def _flat(lab: Lab, snr: float, doppler: float) -> ChannelConfig:
    return ChannelConfig(channel="rayleigh", snr=snr, doppler=doppler, seed=lab.seed)


def _at_least(goal: float) -> Stated:
    return Stated(f"{goal:g}% or more", goal, math.inf)


def reproduce(lab: Lab) -> None:
    _where_capacity_goes(lab)
    _open_loop(lab)
    _against_capacity(lab)
    _estimated(lab)


def _where_capacity_goes(lab: Lab) -> None:
    link = LinkConfig(antennas="4x4")
    channel = ChannelConfig(channel="eva", doppler=70, snr=10, seed=lab.seed)
    frames, warm_up = lab.by_depth((60, 20), (2000, 200), (10000, 200))
    method = Method(frames=frames, warm_up=warm_up)
    points = {
        "perfect": Point(link, channel, replace(method, csi="perfect")),
        "lean": Point(link, channel, method),
        "version 1": Point(replace(link, frame_version=1), channel, method),
    }
    results = lab.simulate("where capacity goes", points)
    lean, capacity = results["lean"], results["lean"]["capacity"]
    symbol_time = link.symbols * link._frame_format().fft_size / link.frame_samples
    steps = {
        "Ergodic capacity": Estimate(capacity, None),
        "Idealised: real codes and HARQ, a known channel, no overhead": rate(
            results["perfect"], EFFICIENCY
        ),
        "With the channel estimated": rate(lean, EFFICIENCY),
        "Less the preamble, the pilots and the header": rate(lean, "net_efficiency").scaled(
            1 / symbol_time
        ),
        "**All in:** less the cyclic prefix and the gap too": rate(lean, "net_efficiency"),
        "All in, with version 1 of the frame": rate(results["version 1"], "net_efficiency"),
    }
    rows = [[name, each.text(), f"{each.value / capacity:.0%}"] for name, each in steps.items()]
    title = "Where the capacity goes: auto on 4x4 EVA at 70 Hz and 10 dB, 7.68 MS/s"
    lab.table(
        "capacity", title, ("Step", "Bits per subcarrier and symbol time", "Of capacity"), rows
    )


def _open_loop(lab: Lab) -> None:
    plain: Settings = {"precoding": False}
    rows = {
        "auto": _links("auto", **plain),
        "auto, shortfall 0.1": _links("auto", shortfall=0.1, **plain),
        **{
            f"auto without {idea}": _links("auto", without=idea, **plain)
            for idea in ("variable-ir", "deferred-nack", "prediction")
        },
        "auto with 3 passes": _links("auto", passes=3, **plain),
        "auto with precoding": _links("auto"),
        "mmarq": _links("mmarq"),
        "mmarq with 3 passes": _links("mmarq", passes=3),
    }
    cases = {
        (name, speed): (links, _flat(lab, 10, doppler), _method(lab, 3000))
        for name, links in rows.items()
        for speed, doppler in DOPPLERS.items()
    }
    results = _best(lab, "open loop", cases)
    for speed, goal in zip(DOPPLERS, (75, 70), strict=True):

        def share(scale: int, point: Point = results["auto", speed]._point) -> Estimate:
            [result] = lab.simulate("share of capacity", {0: longer(point, scale)}).values()
            return rate(result, EFFICIENCY).scaled(100 / result["capacity"])

        stated = _at_least(goal)
        lab.claim(
            f"Idealised share of capacity at {speed}", stated, lab.settle(stated, share), "%", ".1f"
        )
    ours, theirs = (results[name, "120 km/h"]._point for name in ("auto", "mmarq"))
    lab.claim_gain("Gain over mmarq at 120 km/h", _at_least(20), ours, theirs, EFFICIENCY)

    def cells(result: SimulationResult) -> list[str]:
        return [rate(result, EFFICIENCY).text(), f"{1e3 * (result['p99_delay_s'] or 0):.0f}"]

    lab.table(
        "ablation",
        "4x4 flat Rayleigh at 10 dB, with perfect channel knowledge at the receiver",
        (
            "Scheme",
            *(h for speed in DOPPLERS for h in (f"Bits per element, {speed}", "99% delay (ms)")),
        ),
        [[name, *(c for speed in DOPPLERS for c in cells(results[name, speed]))] for name in rows],
    )


def _against_capacity(lab: Lab) -> None:
    snrs, schemes = lab.by_depth((0, 20), (0, 10, 20), (0, 5, 10, 15, 20)), ("auto", *_RIVALS)
    cases = {
        (scheme, snr): (
            _links(scheme),
            _flat(lab, snr, 30),
            _method(lab, 250 if "stbc" in scheme else 600),
        )
        for scheme in schemes
        for snr in snrs
    }
    results = _best(lab, "every scheme", cases)
    curves = {
        name: [(snr, rate(results[name, snr], EFFICIENCY)) for snr in snrs] for name in schemes
    }
    capacity = {"ergodic capacity": [(snr, results["auto", snr]["capacity"]) for snr in snrs]}
    title = "4x4 flat Rayleigh at 30 Hz: real decoding, a known channel, no overhead"
    lab.figure("schemes", title, {**capacity, **curves}, "SNR (dB)", PER_ELEMENT)


def _estimated(lab: Lab) -> None:
    snrs = lab.by_depth((10,), (0, 10, 25), (0, 10, 25))
    channels = {"flat, 3 km/h": ("rayleigh", 5.56), "EVA, 70 Hz": ("eva", 70)}
    for antennas in ("2x2", "4x4"):
        rivals = _links("mmarq", antennas=antennas) + _links("eigenmode", antennas=antennas)
        cases = {
            (label, snr, is_rival): (
                rivals if is_rival else _links("auto", antennas=antennas),
                ChannelConfig(channel=name, snr=snr, doppler=doppler, seed=lab.seed),
                _method(lab, 600 if doppler > 10 else 1800, "estimated"),
            )
            for label, (name, doppler) in channels.items()
            for snr in snrs
            for is_rival in (False, True)
        }
        results = _best(lab, f"estimated channels, {antennas}", cases)
        gains = {
            (label, snr): gain(
                results[label, snr, False], results[label, snr, True], "net_efficiency"
            )
            for label in channels
            for snr in snrs
        }
        curves = {label: [(snr, gains[label, snr]) for snr in snrs] for label in channels}
        title = f"auto over the best of mmarq and eigenmode: {antennas}, estimated channels"
        lab.figure(f"estimated-{antennas}", title, curves, "SNR (dB)", "Gain (%)")
        # The least of several lies between the least of their lower ends and of their upper.
        intervals = [each.interval for each in gains.values() if each.interval]
        lows, highs = ([interval[side] for interval in intervals] for side in (0, 1))
        interval = (min(lows), min(highs)) if len(intervals) == len(gains) else None
        least = Estimate(min(each.value for each in gains.values()), interval)
        lab.claim(
            f"Least gain over them, {antennas}, estimated channels", _at_least(-2), least, "%"
        )
