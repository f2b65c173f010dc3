# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.schemes.antenna_scheduling import schedule
from support.links import carry_files, measure

STRONGEST_FIRST = (2, 0, 3, 1)


@pytest.mark.parametrize("naks", itertools.product((False, True), repeat=4))
def test_every_pattern_follows_section_3_2(naks):
    acked, naked = ([a for a in STRONGEST_FIRST if naks[a] == nak] for nak in (False, True))
    repeats = schedule(acked, naked)
    chase, ir = ([new for _, new, by_ir in repeats if by_ir == kind] for kind in (False, True))
    assert sorted(old for old, _, _ in repeats) == sorted(naked)
    if not acked:
        assert (chase, ir) == ([], naked)
    elif len(acked) >= len(naked):
        assert (chase, ir) == (acked[: len(naked)], [])
    else:
        assert (chase, ir) == (acked, naked[: len(naked) - len(acked)])
    assert all(old == new for old, new, by_ir in repeats if by_ir)


def test_frames_hold_new_data_or_repeats_at_the_papers_rates():
    link = LinkConfig(antennas="6x6", rate="3.84M", scheme="antenna-ir", modulation="16qam")
    rates = {}

    def note(_, grant):
        assert len({a.block.transmissions > 1 for a in grant.allocations}) < 2
        for a in grant.allocations:
            rates[a.block.transmissions] = 8 * len(a.block.payload) / (4 * a.elements)

    carry_files(
        link, ChannelConfig(channel="eva", snr=0, doppler=200), 40_000, note, time_domain=False
    )
    expected = [2 / 3, 3 / 5, 8 / 15, 1 / 2, 2 / 5]
    assert [rates[count] for count in sorted(rates)] == pytest.approx(expected, rel=0.03)


def test_selection_gains_with_mmarq_at_either_end():
    def efficiency(antennas, **settings):
        channel = {"channel": "rayleigh", "doppler": 10, "snr": 5, "rate": "1.92M"}
        return measure(3000, antennas=antennas, scheme="mmarq", **channel, **settings)[
            "block_efficiency"
        ]

    assert efficiency("8x2") > 1.15 * efficiency("8x2", tx_selection=False)
    assert 1.15 * efficiency("2x2") < efficiency("2x8", rx_selection=2) < 0.85 * efficiency("2x8")
