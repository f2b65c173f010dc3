# SPDX-License-Identifier: GPL-3.0-or-later
"""`auto` against the papers' schemes, each at the best of its settings."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import Lab, Table, percent_gain, with_interval

LINK = LinkConfig(antennas="4x4", rate=3.84e6)
EFFICIENCY = "spectral_efficiency"
DOPPLERS = {"3 km/h": 5.56, "120 km/h": 222}
"""At 2 GHz."""

Settings = dict[str, Any]
_TARGETS: list[Settings] = [{"target_error": target} for target in (0.1, 0.25, 0.5)]
_MMARQ = [each | {"order": order} for each in _TARGETS for order in ("fixed", "best-first")]
_ON_OFFER: dict[str, list[Settings]] = {
    "auto": [{}],
    "mmarq": _MMARQ,
    "msarq-ic": _TARGETS,
    "antenna-scheduling": [{}],
    "a2ir": [{"slot_elements": 0}],
    "eigenmode": _TARGETS[:2],
    "stbc-harq2": [{"list_size": 100}],
}


def _best(
    lab: Lab, stage: str, cases: Mapping[Any, tuple[list[Settings], ChannelConfig, Method]]
) -> dict[Hashable, SimulationResult]:
    points = {
        (key, index): Point(replace(LINK, **link), channel, method)
        for key, (links, channel, method) in cases.items()
        for index, link in enumerate(links[: lab.by_depth(1, None, None)])
    }
    results = lab.simulate(stage, points)
    return {
        key: max((r for (own, _), r in results.items() if own == key), key=lambda r: r[EFFICIENCY])
        for key in cases
    }


def _links(scheme: str, **changes: Any) -> list[Settings]:
    return [{"scheme": scheme} | each | changes for each in _ON_OFFER[scheme]]


def _method(lab: Lab, frames: int, csi: str = "perfect") -> Method:
    frames, warm_up = lab.by_depth((frames // 20, 20), (frames, 200), (10 * frames, 500))
    return Method(frames=frames, run_frames=3000, csi=csi, domain="frequency", warm_up=warm_up)


def _flat(lab: Lab, snr: float, doppler: float) -> ChannelConfig:
    return ChannelConfig(channel="rayleigh", snr=snr, doppler=doppler, seed=lab.seed)


def reproduce(lab: Lab) -> None:
    lab.notes.append('"Paper" is here the goal that was set for the scheme.')
    _open_loop(lab)
    _against_capacity(lab)
    _estimated(lab)


def _open_loop(lab: Lab) -> None:
    rows = {
        "auto": _links("auto", precoding=False),
        "auto, shortfall 0.1": _links("auto", precoding=False, shortfall=0.1),
        **{
            f"auto without {idea}": _links("auto", precoding=False, without=idea)
            for idea in ("top-ups", "waiting", "prediction")
        },
        "auto with 3 passes": _links("auto", precoding=False, passes=3),
        "auto with precoding": _links("auto"),
        "mmarq": _links("mmarq"),
        "mmarq with 3 passes": _links("mmarq", passes=3, order="best-first")[2::2],
    }
    cases = {
        (name, speed): (links, _flat(lab, 10, doppler), _method(lab, 3000))
        for name, links in rows.items()
        for speed, doppler in DOPPLERS.items()
    }
    results = _best(lab, "open loop", cases)
    for speed, goal in zip(DOPPLERS, (0.75, 0.7), strict=True):
        ours = results["auto", speed]
        share = ours[EFFICIENCY] / ours["capacity"]
        lab.claim(
            f"Share of capacity at {speed}", f"{goal:.0%} or more", f"{share:.1%}", share >= goal
        )
    gain = results["auto", "120 km/h"].gain_over(results["mmarq", "120 km/h"])
    lab.claim("Gain over mmarq at 120 km/h", "20% or more", percent_gain(gain), gain[0] >= 1.2)

    def cells(result: SimulationResult) -> list[str]:
        return [with_interval(result, EFFICIENCY), f"{1e3 * (result['p99_delay_s'] or 0):.0f}"]

    lab.tables.append(
        Table(
            "4x4 flat Rayleigh at 10 dB, perfect channel knowledge at the receiver",
            ("Scheme", *(h for speed in DOPPLERS for h in (f"b/s/Hz, {speed}", "99% delay (ms)"))),
            [
                [name, *(c for speed in DOPPLERS for c in cells(results[name, speed]))]
                for name in rows
            ],
        )
    )


def _against_capacity(lab: Lab) -> None:
    snrs = lab.by_depth((0, 20), (0, 5, 10, 15, 20), (0, 5, 10, 15, 20, 25))
    cases = {
        (scheme, snr): (
            _links(scheme),
            _flat(lab, snr, 30),
            _method(lab, 60 if "stbc" in scheme else 400),
        )
        for scheme in _ON_OFFER
        for snr in snrs
    }
    results = _best(lab, "every scheme", cases)
    series = {"ergodic capacity": (snrs, [results["auto", snr]["capacity"] for snr in snrs])}
    series |= {name: (snrs, [results[name, snr][EFFICIENCY] for snr in snrs]) for name in _ON_OFFER}
    title = "4x4 flat Rayleigh at 30 Hz, real decoding, perfect channel knowledge"
    lab.figure("schemes", title, series, "SNR (dB)", "b/s/Hz")


def _estimated(lab: Lab) -> None:
    snrs = lab.by_depth((0, 25), (0, 5, 15, 25), (0, 5, 10, 15, 20, 25))
    for antennas in ("2x2", "4x4"):
        rivals = _links("mmarq", antennas=antennas)[1::2] + _links("eigenmode", antennas=antennas)
        cases = {
            (name, snr, rival): (
                rivals if rival else _links("auto", antennas=antennas),
                ChannelConfig(channel=name, snr=snr, doppler=doppler, seed=lab.seed),
                _method(lab, 600 if snr else 3000, "estimated"),
            )
            for name, doppler in (("rayleigh", 5.56), ("eva", 70))
            for snr in snrs
            for rival in (False, True)
        }
        results = _best(lab, f"estimated channels, {antennas}", cases)
        series = {
            label: (
                snrs,
                [
                    100 * results[name, snr, False].gain_over(results[name, snr, True])[0] - 100
                    for snr in snrs
                ],
            )
            for name, label in (("rayleigh", "flat, 3 km/h"), ("eva", "EVA, 70 Hz"))
        }
        title = f"auto over the better of mmarq and eigenmode: {antennas}, estimated channels"
        lab.figure(f"estimated-{antennas}", title, series, "SNR (dB)", "Gain (%)")
        least = min(min(gains) for _, gains in series.values())
        lab.claim(
            f"Least gain, {antennas}, estimated", "-2% or more", f"{least:+.1f}%", least >= -2
        )
