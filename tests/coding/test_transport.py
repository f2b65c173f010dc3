# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import _core
from support import standard
from support.signals import gaussian


@pytest.mark.parametrize("redundancy_version", range(4))
@pytest.mark.parametrize(
    ("size", "bits_per_symbol", "symbols"),
    [(1, 2, 200), (100, 2, 500), (765, 4, 3000), (766, 6, 1501), (1900, 8, 2501), (3000, 1, 30001)],
)
def test_rate_matched_bits_follow_ts_36_212(size, bits_per_symbol, symbols, redundancy_version):
    """Block by block: the standard's start differs between blocks of unequal size."""
    payload = np.random.default_rng(size).bytes(size)
    expected = standard.transport_bits(payload, bits_per_symbol, symbols, redundancy_version)
    blocks = standard.code_blocks(payload)
    share = bits_per_symbol * (symbols // len(blocks))
    for block, part in ((blocks[0], slice(share)), (blocks[-1], slice(-share, None))):
        start = _core.redundancy_start(len(block), block.count(standard.NULL), redundancy_version)
        ours = _core.BlockCodec().rate_match(payload, bits_per_symbol, symbols, start)
        assert len(ours) == len(expected)
        assert list(ours[part]) == expected[part]


def test_any_start_continues_the_same_circle():
    codec, payload = _core.BlockCodec(), bytes(range(125))
    circle = codec.rate_match(payload, 1, 3 * 1028, 0)
    for start in (1, 777, 3083, 3084 + 5):
        ours = codec.rate_match(payload, 1, 4000, start)
        np.testing.assert_array_equal(ours, np.resize(np.roll(circle, -start), 4000))


def test_fitting_payloads_need_no_filler_and_waste_little():
    for bits in [*range(40, 20000, 97), 6145, 6200, 12289, 120000]:
        blocks = standard.code_blocks(bytes(_core.fitting_payload_bytes(bits)))
        assert standard.NULL not in blocks[0]
        assert len(set(map(len, blocks))) == 1
        assert bits - 64 * (len(blocks) + 1) < sum(map(len, blocks)) <= bits


@pytest.mark.parametrize("bits_per_symbol", [1, 2, 4, 6, 8])
@pytest.mark.parametrize("size", [1, 37, 766, 1900, 20000])
def test_blocks_of_any_size_come_back(simd_target, size, bits_per_symbol):
    rng = np.random.default_rng(size)
    codec, payload = _core.BlockCodec(), rng.bytes(size)
    variance = 0.3 / 2 ** (bits_per_symbol / 2)
    symbols = codec.encode(payload, bits_per_symbol, 20 * (size + 8) // bits_per_symbol, 0)
    codec.reset(size)
    codec.combine(symbols + gaussian(rng, len(symbols), variance), variance, bits_per_symbol, 0)
    assert codec.decode(8) == payload


def decodes_after(transmissions, snr_db):
    """After each of the (bits per symbol, start), whether a rate-3/4 QPSK block decodes."""
    rng = np.random.default_rng(0)
    codec, payload, variance = _core.BlockCodec(), rng.bytes(765), 10 ** (-snr_db / 10)
    codec.reset(765)
    results = []
    for bits, start in transmissions:
        received = codec.encode(payload, bits, 4096, start) + gaussian(rng, 4096, variance)
        codec.combine(received, variance, bits, start)
        results.append(codec.decode(8) == payload)
    return results


def test_chase_combining_gains_3_db(simd_target):
    assert decodes_after([(2, 0)], 4.7) == [True]
    assert decodes_after([(2, 0), (2, 0)], 1.7) == [False, True]
    assert decodes_after([(2, 0), (2, 0)], 0.3) == [False, False]


def test_incremental_redundancy_gains_more_and_at_any_modulation(simd_target):
    assert decodes_after([(2, 0), (2, 8192)], 0.3) == [False, True]
    assert decodes_after([(2, 0), (4, 8192)], 1.0) == [False, True]


def test_silence_does_not_pass_the_crc(simd_target):
    codec = _core.BlockCodec()
    for size in (2, 125, 765, 2000):
        codec.reset(size)
        assert codec.decode(8) is None
