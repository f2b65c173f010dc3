# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import _core, phy
from gnuradio.mimo_harq.benchmarks import itpp
from support.standard import BLOCK_SIZES, CRC24B, with_crc


def noisy_llrs(rng, bits, ebn0_db):
    coded = phy.turbo_encode(bits)
    variance = coded[0].size / bits.shape[-1] / 2 / 10 ** (ebn0_db / 10)
    noise = np.sqrt(variance) * rng.standard_normal(coded.shape, np.float32)
    return 2 / variance * (2 * coded.astype(np.float32) - 1 + noise)


def test_encoder_is_bit_exact_against_itpp_at_all_188_sizes():
    assert _core.turbo_block_sizes() == BLOCK_SIZES
    assert len(BLOCK_SIZES) == 188
    rng = np.random.default_rng(0)
    for size in BLOCK_SIZES:
        bits = rng.integers(0, 2, size, np.uint8)
        np.testing.assert_array_equal(phy.turbo_encode(bits), itpp.TurboCodec(size).encode(bits))


def test_decoder_corrects_errors_at_every_size(simd_target):
    rng = np.random.default_rng(1)
    for size in BLOCK_SIZES:
        bits = rng.integers(0, 2, (3, size), np.uint8)
        llr = noisy_llrs(rng, bits, 5)
        assert np.any((llr[:, 0, :size] > 0) != bits)
        np.testing.assert_array_equal(phy.turbo_decode(llr), bits)


def test_frame_error_rate_at_the_largest_size(simd_target):
    rng = np.random.default_rng(2)
    bits = rng.integers(0, 2, (600, 6144), np.uint8)
    errors = np.any(phy.turbo_decode(noisy_llrs(rng, bits, 0.8), iterations=6) != bits, axis=1)
    assert errors.mean() <= 0.01


def test_decoder_is_no_worse_than_itpp_max_log(simd_target):
    rng = np.random.default_rng(3)
    bits = rng.integers(0, 2, (300, 512), np.uint8)
    llr = noisy_llrs(rng, bits, 1.0)
    peer = itpp.TurboCodec(512)
    theirs = np.any(np.array([peer.decode(block) for block in llr]) != bits, axis=1).mean()
    assert 0.05 < theirs < 0.6
    assert np.any(phy.turbo_decode(llr) != bits, axis=1).mean() <= theirs


def test_tail_bits_protect_the_end_of_a_block(simd_target):
    bits = np.random.default_rng(4).integers(0, 2, (50, 40), np.uint8)
    llr = 2.0 * phy.turbo_encode(bits) - 1
    llr[:, 2, :40] = llr[:, :, 37:40] = llr[:, :, 42:] = 0
    np.testing.assert_array_equal(phy.turbo_decode(llr), bits)


@pytest.mark.parametrize("scale", [1e-6, 1, 100, 1e9])
def test_scale_of_the_llrs_does_not_matter(simd_target, scale):
    rng = np.random.default_rng(5)
    bits = rng.integers(0, 2, (8, 2048), np.uint8)
    np.testing.assert_array_equal(phy.turbo_decode(scale * noisy_llrs(rng, bits, 2)), bits)


def test_infinite_and_nan_llrs_do_not_overflow_the_metrics(simd_target):
    rng = np.random.default_rng(6)
    bits = rng.integers(0, 2, (4, 6144), np.uint8)
    llr = np.where(phy.turbo_encode(bits), np.inf, -np.inf)
    llr[rng.random(llr.shape) < 0.2] = np.nan
    llr[rng.random(llr.shape) < 0.02] *= -1
    np.testing.assert_array_equal(phy.turbo_decode(llr, iterations=16), bits)


@pytest.mark.parametrize("has_crc", [True, False])
def test_early_stop_gives_the_same_bits(simd_target, has_crc):
    rng = np.random.default_rng(7)
    bits = rng.integers(0, 2, (9, 1024), np.uint8)
    if has_crc:
        bits = np.array([with_crc(block[:-24], CRC24B) for block in bits], np.uint8)
    llr = noisy_llrs(rng, bits, 2)
    np.testing.assert_array_equal(phy.turbo_decode(llr, 8, early_stop=True), bits)


def test_kernels_batch_over_leading_axes():
    bits = np.random.default_rng(8).integers(0, 2, (2, 3, 64))
    coded = phy.turbo_encode(bits)
    assert coded.shape == (2, 3, 3, 68)
    np.testing.assert_array_equal(coded[1, 2], phy.turbo_encode(bits[1, 2]))
    np.testing.assert_array_equal(phy.turbo_decode(2.0 * coded - 1), bits)
    assert phy.turbo_decode(np.zeros((0, 3, 44))).shape == (0, 40)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: phy.turbo_encode(np.zeros(41)), "41 bits is not a turbo block size"),
        (lambda: phy.turbo_encode(np.full(40, 2)), "0 and 1"),
        (lambda: phy.turbo_encode(np.full(40, 256)), "0 and 1"),
        (lambda: phy.turbo_decode(np.zeros((2, 44))), "shape"),
        (lambda: phy.turbo_decode(np.zeros((3, 45))), "not a turbo block size"),
        (lambda: phy.turbo_decode(np.zeros((3, 44)), 0), "iterations must be 1 to"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
