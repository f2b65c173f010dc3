# SPDX-License-Identifier: GPL-3.0-or-later
"""Lucent: "A2IR, an asynchronous and adaptive hybrid ARQ scheme for HSDPA"."""

from dataclasses import replace
from typing import Any

from ..simulation.runs import Method, Point
from .a2ir_tables import CHANNEL, LINK, control_field_bits, paper_tables, timeline
from .bursty_traffic import burst_delays
from .lab import Lab
from .verdicts import A_GAIN, Estimate, Stated, exactly, gain, percent, rate, ratio

Settings = dict[str, Any]

EFFICIENCY = "block_efficiency"
CROWD: Settings = {"users": 4, "user_scheduling": "proportional-fair"}
VARYING: Settings = CROWD | {"slot_variation": 0.5}
_BURST_BYTES, _BURST_GAP_SLOTS, _BURST_RUN_SLOTS = 1500, 100, 2000


def reproduce(lab: Lab) -> None:
    for number, table in enumerate(paper_tables(), 1):
        lab.findings.tables[f"table-{number}"] = table
    bits = exactly(sum(control_field_bits().values()))
    lab.claim("Bits of the control fields", Stated("6", 6, 6), bits)
    calls = {
        "figure-1": ("Partially asynchronous", {"scheme": "n-channel-saw", "users": 2}, 10),
        "figure-2": ("Fully asynchronous", {"users": 2}, 10),
        "figure-6": ("Four code blocks in parallel", {}, 10),
        "figure-7": ("Early ACK (*)", {"users": 2}, -9),
    }
    seeded = {name: (*call, lab.seed) for name, call in calls.items()}
    lab.findings.figures |= lab.compute("timelines", timeline, seeded)
    _features(lab)
    _bursts(lab)
    _baselines(lab)
    _users(lab)


def _point(lab: Lab, snr: float, link: Settings, doppler: float = CHANNEL.doppler) -> Point:
    method = Method(
        frames=lab.by_depth(200, 6000, 12000), run_frames=3000, csi="perfect", warm_up=20
    )
    channel = replace(CHANNEL, snr=snr, doppler=doppler, seed=lab.seed)
    return Point(replace(LINK, **link), channel, method)


def _features(lab: Lab) -> None:
    none = Stated("no significant gain", 0, 0, 5)
    pure: Settings = {"starting_rate": "supportable", "combining": "none"}
    # The SNR, the settings that both have, and what the rival changes.
    comparisons: dict[str, tuple[float, Settings, Settings]] = {
        "IR over Chase, low rates": (-8, {}, {"combining": "chase"}),
        "IR over Chase, high rates": (8, {}, {"combining": "chase"}),
        "Asynchrony, 4 users with full queues": (5, CROWD, {"asynchronous": False}),
        "Adaptation over HARQ that aborts": (5, VARYING, {"adaptive": False, "abort": True}),
        "Early ACK": (-8, {}, {"early_ack": False}),
        "Aggressive starting rates": (0, {}, {"starting_rate": "supportable"}),
        "A2IR over pure link adaptation": (0, {}, pure),
        "A2IR over N-channel SAW, 4 users": (5, CROWD, {"scheme": "n-channel-saw"}),
    }
    for name, (snr, both, change) in comparisons.items():
        stated, points = none if "low rates" in name else A_GAIN, (both, both | change)
        ours, theirs = (_point(lab, snr, link) for link in points)
        lab.claim_gain(f"{name}, {snr} dB", stated, ours, theirs, EFFICIENCY)


def _mean_delay(link: Settings, run: int, seed: int, slots: int) -> float:
    channel = replace(CHANNEL, snr=5, seed=seed).independent(1000 * run)
    delays = burst_delays(replace(LINK, **link), channel, _BURST_BYTES, _BURST_GAP_SLOTS, slots)
    return sum(delays) / max(len(delays), 1)


def _bursts(lab: Lab) -> None:
    """What a user feels is the burst's size over its delay."""
    links = {"A2IR": CROWD, "rival": CROWD | {"asynchronous": False}}
    runs, slots = lab.by_depth((2, 300), (6, _BURST_RUN_SLOTS), (12, _BURST_RUN_SLOTS))

    def measure(scale: int) -> Estimate:
        count = range(scale * runs)
        calls = {
            (name, run): (links[name], run, lab.seed, slots) for name in links for run in count
        }
        delays = lab.compute("bursts", _mean_delay, calls)
        ours, theirs = ([delays[name, run] for run in count] for name in links)
        return ratio(theirs, ours).scaled(100, -100)

    claim = "Asynchrony, 4 users with bursts: a burst's rate, 5 dB"
    lab.claim(claim, A_GAIN, lab.settle(A_GAIN, measure), "%")


def _baselines(lab: Lab) -> None:
    fixed: Settings = {"asynchronous": False, "adaptive": False}
    rivals: dict[str, tuple[Settings, Settings]] = {
        "N-channel SAW": (CROWD, {"scheme": "n-channel-saw"}),
        "N-channel SAW with early ACK": (CROWD, fixed),
        "Varying slots: a repeat that does not fit is aborted": (
            VARYING,
            {"adaptive": False, "abort": True},
        ),
        "Varying slots: it takes more slots": (VARYING, {"adaptive": False}),
    }
    points = {
        (name, is_rival): _point(lab, 5, both | change if is_rival else both)
        for name, (both, change) in rivals.items()
        for is_rival in (False, True)
    }
    results = lab.simulate("baselines", points)
    rows = [
        [
            name,
            percent(gain(results[name, False], results[name, True], EFFICIENCY)),
            *(f"{1e3 * (results[name, side]['mean_delay_s'] or 0):.0f}" for side in (False, True)),
        ]
        for name in rivals
    ]
    headings = "Baseline", "A2IR's gain", "A2IR's mean delay (slots)", "The baseline's"
    lab.table("baselines", "Each baseline, with 4 users at 5 dB", headings, rows)


def _users(lab: Lab) -> None:
    counts = lab.by_depth((1, 8), (1, 2, 4, 8), (1, 2, 4, 8, 16))
    policies = "round-robin", "proportional-fair", "max-ci"
    points = {
        (policy, count): _point(lab, 3, {"users": count, "user_scheduling": policy}, 6)
        for policy in policies
        for count in counts
    }
    results = lab.simulate("users", points)
    curves = {
        policy: [
            (count, rate(results[policy, count], "goodput_bps").scaled(1e-6)) for count in counts
        ]
        for policy in policies
    }
    lab.figure("users", "Cell throughput at 3 dB and 6 Hz", curves, "Users", "Mb/s")
    for name, rival in (
        ("one user", ("proportional-fair", 1)),
        ("round-robin", ("round-robin", 8)),
    ):
        claim = f"Proportional fair with 8 users over {name}, 3 dB"
        lab.claim_gain(claim, A_GAIN, points["proportional-fair", 8], points[rival], EFFICIENCY)
