# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, Code, LinkConfig, _core
from gnuradio.mimo_harq.feedback.faults import FeedbackFaults
from gnuradio.mimo_harq.papers.a2ir_tables import paper_tables
from gnuradio.mimo_harq.schemes.a2ir.tables import BLOCK_BITS, control_fields
from gnuradio.mimo_harq.simulation.air import SubcarrierAir
from hypothesis import given, settings
from hypothesis import strategies as st
from support.links import carry_files, measure
from support.signals import gaussian
from support.standard import CRC24A, with_crc

LINK = {"antennas": "1x1", "rate": "3.84M", "scheme": "a2ir"}
PRINTED = [
    """4 480 25600 QPSK 2 25600 16; 5 960 25600 QPSK 1 12800 8; 6 1920 12800 QPSK 1 6400 4;
    7 3840 6400 QPSK 1 3200 2; 8 7680 6400 16-QAM 1 1600 1""",
    """1 60 1 QPSK 0.0125 - - - 16; 2 120 1 QPSK 0.025 - - 16 8; 3 240 1 QPSK 0.05 - 16 8 4;
    4 480 1 QPSK 0.1 16 8 4 2; 5 960 1 QPSK 0.2 8 4 2 1; 6 1920 1 QPSK 0.4 4 2 1 -;
    7 3840 1 QPSK 0.8 2 1 - -; 8 7680 1 16-QAM 0.8 1 - - -""",
    """4 480 1 QPSK 0.1 - 16; 5 960 1 QPSK 0.2 16 8; 6 1920 1 QPSK 0.4 8 4; 7 3840 1 QPSK 0.8 4 2;
    8 7680 2 QPSK 0.8 2 1; 9 15360 2 16-QAM 0.8 1 -""",
    """15 60; 30 120; 60 240; 120 480; 240 960; 480 1920; 960 1920; 1920 3840; 3840 7680;
    7680 7680""",
    "CBI 2; SBSN 2; CBS 2",
]


def test_tables_1_to_5():
    for table, printed in zip(paper_tables(), PRINTED, strict=True):
        ours = [[cell or "-" for cell in row] for row in table.rows]
        assert ours == [row.split() for row in printed.split(";")]


def constituent(bits):
    """cdma2000's: feedback 13, parities 15 and 17."""
    a = b = c = 0
    for bit in bits:
        fed = bit ^ b ^ c
        yield fed ^ a ^ c, fed ^ a ^ b ^ c
        a, b, c = fed, a, b


@pytest.mark.parametrize(("size", "f1", "f2"), [(640, 39, 80), (10240, 481, 320)])
def test_the_rate_one_fifth_code_against_a_shift_register(simd_target, size, f1, f2):
    payload = np.random.default_rng(0).bytes(size // 8 - 3)
    bits = np.array(with_crc(np.unpackbits(np.frombuffer(payload, np.uint8)).tolist(), CRC24A))
    i = np.arange(size)
    first, second = (
        np.array(list(constituent(b))) for b in (bits, bits[(f1 * i + f2 * i * i) % size])
    )
    order = np.concatenate([i[int(f"{column:05b}"[::-1], 2) :: 32] for column in range(32)])
    parities = [
        np.column_stack([first[(order + n) % size, n], second[(order + n + 1) % size, n]])
        for n in (0, 1)
    ]
    ours = _core.BlockCodec(Code.TURBO_FIFTH).rate_match(payload, 1, 5 * size, 0).ravel()
    np.testing.assert_array_equal(ours[:size], bits[order])
    np.testing.assert_array_equal(ours[size + 18 : 3 * size + 18], parities[0].ravel())


def test_figures_4_and_5_four_sub_blocks_decode_only_together(simd_target):
    rng, codec, variance = np.random.default_rng(0), _core.BlockCodec(Code.TURBO_FIFTH), 10**0.65
    payload, start, heard, rates, received = rng.bytes(637), 0, set(), [], []
    for bits_per_symbol, bits in ((2, 12800), (2, 6400), (4, 6400), (2, 25600)):
        sent = codec.encode(payload, bits_per_symbol, bits // bits_per_symbol, start)
        received.append(
            (sent + gaussian(rng, len(sent), variance), variance, bits_per_symbol, start)
        )
        heard |= {position % 25600 for position in range(start, start + bits)}
        rates.append(round(5120 / len(heard), 3))
        start = (start + bits) % 25600

    def decode(sub_blocks):
        codec.reset(637)
        for sub_block in sub_blocks:
            codec.combine(*sub_block)
        return codec.decode(8)

    assert rates == [0.4, 0.267, 0.2, 0.2]
    assert [decode([each]) for each in received] == [None] * 4
    assert decode(received) == payload


def sub_blocks(size=30_000, snr=0, **settings):
    """(frame, sub-block number, allocation, grant) of every slot that carried data."""
    slots = []

    def note(_, grant):
        slots.extend((grant.frame, a.block.transmissions, a, grant) for a in grant.allocations)

    channel = ChannelConfig(channel="rayleigh", doppler=40, snr=snr)
    carry_files(LinkConfig(**LINK | settings), channel, size, note, time_domain=False)
    return slots


def changes(slots, feature):
    """How many blocks were sent with more than one value of it."""
    values = {}
    for slot in slots:
        values.setdefault(slot[2].block, set()).add(feature(*slot[2:]))
    return sum(len(each) > 1 for each in values.values())


def test_repeats_change_modulation_antennas_and_power():
    slots = sub_blocks(100_000, 6, antennas="2x2", slot_variation=0.5)
    assert changes(slots, lambda a, _: a.bits_per_symbol)
    assert changes(slots, lambda a, _: len(a.layers))
    assert changes(slots, lambda a, _: a.power_db)
    assert {8 * len(a.block.payload) + 24 for _, _, a, _ in slots} <= set(BLOCK_BITS)


def test_four_code_blocks_run_in_parallel():
    fields = {control_fields(a, number) for _, number, a, _ in sub_blocks(snr=12)}
    assert {f.cbi for f in fields} == {0, 1, 2, 3} >= {f.sbsn for f in fields} >= {0, 1}


def test_the_foil_repeats_in_its_own_slots_at_its_first_rate():
    slots = [s for s in sub_blocks(snr=8, scheme="n-channel-saw") if not s[2].continued]
    channels = {}
    for frame, _, allocation, _ in slots:
        assert channels.setdefault(allocation.block, frame % 4) == frame % 4
    assert max(number for _, number, _, _ in slots) > 1
    assert not changes(slots, lambda a, _: a.bits_per_symbol)


def test_early_ack_frees_slots():
    with_it, without = (
        len(sub_blocks(30_000, -4, starting_rate="supportable", early_ack=early))
        for early in (True, False)
    )
    assert with_it < 0.9 * without


def test_a_block_begun_by_one_cell_is_finished_by_another():
    link = LinkConfig(**LINK | {"antennas": "2x1"}, cells=2, max_retransmissions=100)
    slots = {}

    def note(_, grant):
        for a in grant.allocations:
            assert grant.antennas == (grant.cell,)
            slots.setdefault(a.block, []).append((grant.cell, a.elements * a.bits_per_symbol))

    channel = ChannelConfig(channel="rayleigh", doppler=40, snr=4)
    assert (
        not carry_files(link, channel, 150_000, note, time_domain=False)
        .transmitter.statistics.streams[0]
        .dropped
    )
    # Decoded, though its last cell sent fewer bits than it has: only combining can do that.
    assert any(
        sum(bits for cell, bits in sent if cell == sent[-1][0]) < 8 * len(block.payload)
        for block, sent in slots.items()
    )


def following(script):
    """Flips each frame's ACKs, or drowns its header, as the script says."""
    steps = iter(script)
    airs = {True: SubcarrierAir(LinkConfig(**LINK), ChannelConfig(snr=-40), False)}

    def inject(loop, _):
        air, detector, _ = loop._paths[0]
        airs.setdefault(False, air)
        fault = next(steps, "none")
        feedback = FeedbackFaults(ChannelConfig(feedback_ber=float(fault == "flip")))
        loop._paths[0] = airs[fault == "miss"], detector, feedback

    return inject


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from(["none", "flip", "miss"]), min_size=20, max_size=150),
    st.sampled_from([-2, 12]),
)
def test_false_acks_false_nacks_and_missed_headers_mix_nothing_and_stall_nothing(script, snr):
    channel = ChannelConfig(channel="awgn", snr=snr)
    loop = carry_files(LinkConfig(**LINK), channel, 6000, following(script), time_domain=False)
    assert loop.transmitter.statistics.missed_frames >= script[:8].count("miss")
    assert loop.transmitter.statistics.frames < len(script) + 250


def test_proportional_fair_rises_with_users_and_beats_round_robin():
    def throughput(users, policy):
        channel = {"channel": "rayleigh", "doppler": 10, "snr": 3}
        return measure(1500, **LINK, **channel, users=users, user_scheduling=policy)[
            "block_efficiency"
        ]

    fair = [throughput(users, "proportional-fair") for users in (1, 3, 8)]
    assert fair == sorted(fair)
    assert fair[-1] > 1.25 * throughput(8, "round-robin")
