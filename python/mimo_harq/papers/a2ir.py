# SPDX-License-Identifier: GPL-3.0-or-later
"""Lucent: "A2IR, an asynchronous and adaptive hybrid ARQ scheme for HSDPA"."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..adaptation.mcs import MODULATION_NAMES
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..schemes.a2ir import tables
from ..simulation.output import new_figure, render
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point
from .lab import Lab, Table, percent_gain

LINK = LinkConfig(antennas="1x1", rate=3.84e6, scheme="a2ir", max_retransmissions=30)
CHANNEL = ChannelConfig(channel="rayleigh", doppler=30)
EFFICIENCY = "block_efficiency"
_TIMELINE_SLOTS = 40


def reproduce(lab: Lab) -> None:
    lab.tables += paper_tables()
    _timelines(lab)
    _features(lab)
    _users(lab)


def _slot_cells(rate: tables.Rate, sizes: Sequence[int]) -> list[str]:
    return [str(rate.slots(size) or "") for size in sizes]


def paper_tables() -> list[Table]:
    one, sizes = tables.ONE_ANTENNA_RATES, tables.BLOCK_BITS
    first = []
    for rate in one[3:]:
        coded = rate.coded_bits(5120)
        sub_block = min(coded, 5 * 5120)
        cells = (
            rate.mcs,
            rate.kbps,
            sub_block,
            MODULATION_NAMES[rate.bits_per_symbol],
            coded // sub_block,
            coded // rate.bits_per_symbol,
            rate.slots(5120),
        )
        first.append(list(map(str, cells)))

    def rows(rates: Sequence[tables.Rate], shown: Sequence[int]) -> list[list[str]]:
        return [
            [
                str(r.mcs),
                str(r.kbps),
                str(r.antennas),
                MODULATION_NAMES[r.bits_per_symbol],
                f"{r.code_rate:.4g}",
                *_slot_cells(r, shown),
            ]
            for r in rates
        ]

    head = "MCS", "kb/s", "Antennas", "Modulation", "Code rate"
    return [
        Table(
            "Table 1: sub-blocks of a 5120-bit code block",
            ("MCS", "kb/s", "Bits", "Modulation", "Repetition", "Symbols", "Slots"),
            first,
        ),
        Table(
            "Table 2: slots, by code block size",
            (*head, *map(str, sizes[3::-1])),
            rows(one, sizes[3::-1]),
        ),
        Table(
            "Table 3: slots, with two receive antennas",
            (*head, "10240", "5120"),
            rows(one[3:7] + tables.TWO_ANTENNA_RATES, (10240, 5120)),
        ),
        Table(
            "Table 4: starting rates",
            ("Supportable kb/s", "Starting kb/s"),
            [list(map(str, row)) for row in tables.STARTING_RATES.items()],
        ),
        Table(
            "Table 5: control fields",
            ("Field", "Bits"),
            [[name, str(bits)] for name, bits in tables.CONTROL_FIELD_BITS.items()],
        ),
    ]


def _timelines(lab: Lab) -> None:
    cases: dict[str, tuple[str, dict[str, Any], float]] = {
        "figure-1": (
            "Partially asynchronous, two users",
            {"scheme": "n-channel-saw", "users": 2},
            10,
        ),
        "figure-2": ("Fully asynchronous, two users", {"users": 2}, 10),
        "figure-6": ("Four code blocks in parallel", {}, 10),
        "figure-7": ("Early ACK (*), two users", {"users": 2}, -9),
    }
    for name, (title, changes, snr) in cases.items():
        channel = replace(CHANNEL, snr=snr, doppler=10, seed=lab.seed)
        loop = Point(
            replace(LINK, **changes), channel, Method(frames=2000, csi="perfect")
        ).new_loop()
        spans: list[dict[str, Any]] = []
        while grant := loop.next_grant():
            for each in grant.allocations:
                if not each.continued:
                    fields = tables.control_fields(each, each.block.transmissions)
                    spans.append({"first": grant.frame, "user": each.block.user, "fields": fields})
                spans[-1] |= {"end": grant.frame + 1, "cut": each.unfinished}
            loop.send(grant)
        # The first stretch that shows the feature: a sub-block cut short, or else a repeat.
        shown = next(
            (s for s in spans[10:] if (s["cut"] if name == "figure-7" else s["fields"].sbsn)),
            spans[0],
        )
        _draw_timeline(lab, name, title, spans, max(shown["first"] - _TIMELINE_SLOTS // 3, 0))


def _draw_timeline(
    lab: Lab, name: str, title: str, spans: list[dict[str, Any]], first: int
) -> None:
    figure, [axes] = new_figure()
    figure.set_size_inches(10, 2.6)
    for span in (s for s in spans if first <= s["first"] < first + _TIMELINE_SLOTS):
        cbi, sbsn, _ = span["fields"]
        width, colour = span["end"] - span["first"], f"C{span['user']}"
        axes.barh(
            cbi,
            width,
            left=span["first"],
            color=colour,
            alpha=0.7 if sbsn else 0.3,
            edgecolor="black",
        )
        label = f"{'AB'[span['user']]}{sbsn + 1}{'*' * span['cut']}"
        axes.text(
            span["first"] + width / 2,
            cbi,
            label,
            ha="center",
            va="center",
            fontsize=8,
            clip_on=True,
        )
    axes.set(xlabel="Slot", ylabel="CBI", yticks=range(4), xlim=(first, first + _TIMELINE_SLOTS))
    axes.set_title(f"{title}: each box is a user's sub-block, with its number", fontsize=10)
    lab.figures[name] = render(figure)


def _run(
    lab: Lab, stage: str, cases: dict[Any, tuple[dict[str, Any], dict[str, Any]]]
) -> dict[Any, SimulationResult]:
    frames = lab.by_depth(400, 6000, 100000)
    method = Method(frames=frames, run_frames=min(frames, 3000), csi="perfect", warm_up=20)
    points = {
        key: Point(replace(LINK, **link), replace(CHANNEL, seed=lab.seed, **channel), method)
        for key, (link, channel) in cases.items()
    }
    return lab.simulate(stage, points)


def _features(lab: Lab) -> None:
    crowd = {"users": 4, "user_scheduling": "proportional-fair"}
    # What is compared: the settings that both have, what the rival changes, and the channel.
    comparisons: dict[str, tuple[dict[str, Any], dict[str, Any], dict[str, Any]]] = {
        "IR over Chase, low rates (-8 dB)": ({}, {"combining": "chase"}, {"snr": -8}),
        "IR over Chase, high rates (8 dB)": ({}, {"combining": "chase"}, {"snr": 8}),
        "Asynchrony, 4 users (5 dB)": (crowd, {"asynchronous": False}, {"snr": 5}),
        "Adaptation, varying slots (5 dB)": (
            {"slot_variation": 0.5, **crowd},
            {"adaptive": False},
            {"snr": 5},
        ),
        "Early ACK (-8 dB)": ({}, {"early_ack": False}, {"snr": -8}),
        "Aggressive starting rates (0 dB)": ({}, {"starting_rate": "supportable"}, {"snr": 0}),
        "A2IR over pure link adaptation (0 dB)": (
            {},
            {"starting_rate": "supportable", "combining": "none"},
            {"snr": 0},
        ),
        "A2IR over N-channel SAW, 4 users (5 dB)": (crowd, {"scheme": "n-channel-saw"}, {"snr": 5}),
    }
    cases = {
        (name, rival): (both | (change if rival else {}), channel)
        for name, (both, change, channel) in comparisons.items()
        for rival in (False, True)
    }
    results, delays = _run(lab, "features", cases), []
    for name in comparisons:
        ours, rival = results[name, False], results[name, True]
        gain = ours.gain_over(rival, EFFICIENCY)
        low, high = gain[1] or (gain[0], gain[0])
        little = "low rates" in name
        lab.claim(
            name,
            "no significant gain" if little else "a gain",
            percent_gain(gain),
            low < 1.05 and high > 0.95 if little else low > 1,
        )
        delays.append(
            [
                name,
                *(
                    f"{1e3 * (r['mean_delay_s'] or 0):.0f} / {1e3 * (r['p99_delay_s'] or 0):.0f}"
                    for r in (ours, rival)
                ),
            ]
        )
    lab.tables.append(
        Table("Delay in slots: mean / 99th percentile", ("Feature", "With", "Without"), delays)
    )


def _users(lab: Lab) -> None:
    counts, policies = (
        lab.by_depth((1, 8), (1, 2, 4, 8), (1, 2, 4, 8, 16)),
        ("round-robin", "proportional-fair", "max-ci"),
    )
    cases = {
        (policy, count): ({"users": count, "user_scheduling": policy}, {"snr": 3, "doppler": 6})
        for policy in policies
        for count in counts
    }
    results = _run(lab, "users", cases)
    series = {
        policy: (counts, [results[policy, count]["goodput_bps"] / 1e6 for count in counts])
        for policy in policies
    }
    lab.figure("users", "Cell throughput at 3 dB and 6 Hz", series, "Users", "Mb/s")
    fair = results["proportional-fair", 8]
    for name, rival in (
        ("one user", results["proportional-fair", 1]),
        ("round-robin", results["round-robin", 8]),
    ):
        gain = fair.gain_over(rival, EFFICIENCY)
        lab.claim(
            f"Proportional fair with 8 users over {name}",
            "a gain",
            percent_gain(gain),
            (gain[1] or gain)[0] > 1,
        )
