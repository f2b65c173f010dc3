# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings that let the experiments follow the papers' texts."""

from collections import Counter

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, Report
from gnuradio.mimo_harq.channels.capacity import sample_responses
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.feedback.faults import FeedbackFaults
from gnuradio.mimo_harq.mac.user_scheduling import UserScheduler
from gnuradio.mimo_harq.papers import zheng
from gnuradio.mimo_harq.papers.bursty_traffic import burst_delays
from support.links import carry_files, measure


def test_a_cqi_index_is_rounded_down_and_has_three_bits_to_flip():
    message = wire.pack(wire.Feedback(0, 0, 1, 1, Report(0, 0, post_sinr_db=(7.5,))))

    def reported(**faults):
        channel = FeedbackFaults(ChannelConfig(cqi_levels="0:21:3", **faults))
        return Counter(
            wire.unpack(channel.apply(message)).report.post_sinr_db[0] for _ in range(4000)
        )

    assert reported() == {6: 4000}
    flipped = reported(feedback_ber=0.1)
    assert flipped[6] / 4000 == pytest.approx(0.9**3, abs=0.03)
    assert [flipped[db] / 4000 for db in (9, 0, 18)] == pytest.approx([0.081] * 3, abs=0.02)


@pytest.mark.parametrize("name", ["awgn", "eva", "tdl-d"])
def test_unequal_antennas_keep_their_mean(name):
    h = sample_responses(LinkConfig(antennas="3x2"), ChannelConfig(channel=name, tx_imbalance=10))
    powers = np.mean(np.abs(h) ** 2, axis=(0, 1))
    assert 10 * np.log10(powers[0] / powers) == pytest.approx([0, 5, 10], abs=0.3)
    assert powers.mean() == pytest.approx(1, abs=0.03)


def test_a_wrong_replica_does_less_harm_if_each_repeat_is_scrambled_anew():
    paper = {k: v for k, v in vars(zheng.LINK).items() if k in LinkConfig.__dataclass_fields__}
    paper |= {"scheme": "msarq", "sinr_offset": 2, "channel": "rayleigh", "doppler": 5, "snr": 10}
    same, fresh, careful = (
        measure(200, **paper | changes)["block_efficiency"]
        for changes in ({"rescramble": False}, {}, {"cancel_errors": False})
    )
    assert same < 0.8 * fresh < careful


def test_round_robin_shares_air_time_whatever_the_blocks_lengths():
    scheduler, slots = UserScheduler("round-robin", 2), Counter()
    for _ in range(500):
        user = scheduler.choose({0: 1, 1: 1})
        for _ in range(15 * user):
            scheduler.choose({user: 1})
        slots[user] += 1 + 15 * user
    assert slots[0] == pytest.approx(slots[1], rel=0.05)


def test_a_scheme_that_aborts_repeats_less_and_still_delivers():
    def repeats(abort):
        link = LinkConfig(
            antennas="1x1", rate="3.84M", scheme="n-channel-saw", slot_variation=0.5, abort=abort
        )
        statistics = carry_files(link, ChannelConfig(snr=3), 40_000).transmitter.statistics
        return statistics.retransmissions / statistics.streams[0].first_tries

    assert repeats(True) < 0.7 * repeats(False)


def test_equal_repeats_give_ir_no_more_symbols_than_chase():
    link, sizes = (
        LinkConfig(rate="1.92M", scheme="antenna-ir", equal_repeats=True, sinr_offset=5),
        set(),
    )
    loop = carry_files(
        link, ChannelConfig(), 20_000, lambda _, g: sizes.update(a.elements for a in g.allocations)
    )
    assert loop.transmitter.statistics.retransmissions > 0
    assert sizes == {link.data_elements(2)}


def test_a_lone_burst_takes_only_its_own_frames():
    link = LinkConfig(
        antennas="1x1",
        rate="1.92M",
        scheme="mmarq",
        modulation="qpsk",
        code_rate=0.5,
        frame_version=1,
    )
    delays = burst_delays(link, ChannelConfig(channel="awgn", snr=30), 400, 100, 1500)
    # A block has a CRC of 3 bytes, and 14 of delivery's.
    assert min(delays) == -(-404 // (link.data_elements(1) // 8 - 3 - 14))
    assert 7 < len(delays) < 25
