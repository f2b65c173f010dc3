# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables 1 to 5 and the timelines of Lucent's A2IR, from the running code."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..adaptation.mcs import MODULATION_NAMES
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..records import Allocation
from ..schemes.a2ir import tables
from ..simulation.runs import Method, Point
from .findings import Figure, Table

LINK = LinkConfig(
    antennas="1x1", rate=3.84e6, frame_version=1, scheme="a2ir", max_retransmissions=30
)
CHANNEL = ChannelConfig(channel="rayleigh", doppler=30)
_TIMELINE_SLOTS = 40


def _slots(link: LinkConfig, channel: ChannelConfig) -> Iterator[tuple[int, Allocation]]:
    loop = Point(link, channel, Method(frames=2000, csi="perfect")).new_loop()
    while grant := loop.next_grant():
        yield from ((grant.frame, each) for each in grant.allocations)
        loop.send(grant)


def control_field_bits() -> dict[str, int]:
    """The bits that it takes to tell apart all that a link on one antenna is seen to send."""
    seen: dict[str, set[int]] = {"CBI": set(), "SBSN": set(), "CBS": set()}
    for snr in (-12, 5):
        for _, each in _slots(LINK, replace(CHANNEL, snr=snr)):
            seen["CBI"].add(each.block.process)
            seen["SBSN"].add(tables.control_fields(each, each.block.transmissions).sbsn)
            seen["CBS"].add(len(each.block.payload))
    return {name: (len(values) - 1).bit_length() for name, values in seen.items()}


def timeline(title: str, changes: dict[str, Any], snr: float, seed: int) -> Figure:
    """The first stretch that shows a repeat or, at a low SNR, a sub-block that is cut short."""
    spans: list[dict[str, Any]] = []
    for slot, each in _slots(
        replace(LINK, **changes), replace(CHANNEL, snr=snr, doppler=10, seed=seed)
    ):
        if not each.continued:
            fields = tables.control_fields(each, each.block.transmissions)
            spans.append({"first": slot, "user": each.block.user, **fields._asdict()})
        spans[-1] |= {"end": slot + 1, "cut": each.unfinished}
    shown = next((s for s in spans[10:] if s["cut" if snr < 0 else "sbsn"]), spans[0])
    first = max(shown["first"] - _TIMELINE_SLOTS // 3, 0)
    return {
        "title": f"{title}: each box is a user's sub-block, with its number",
        "slots": [first, first + _TIMELINE_SLOTS],
        "spans": [
            [
                s["first"],
                s["end"],
                s["user"],
                s["cbi"],
                f"{'AB'[s['user']]}{s['sbsn'] + 1}{'*' * s['cut']}",
                s["sbsn"] > 0,
            ]
            for s in spans
            if first <= s["first"] < first + _TIMELINE_SLOTS
        ],
    }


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
            [[name, str(bits)] for name, bits in control_field_bits().items()],
        ),
    ]
