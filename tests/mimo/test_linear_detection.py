# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.mimo_harq import phy
from scipy.integrate import quad
from scipy.stats import norm
from support.signals import gaussian
from support.standard import constellation

MODULATIONS = [1, 2, 4, 6, 8, 10]


def max_log(estimate, sinr, bits_per_symbol, prior):
    labels, points = constellation(bits_per_symbol)
    metric = -sinr[..., None] * np.abs(estimate[..., None] - points) ** 2 + prior @ labels.T
    best = [[metric[..., bit == value].max(-1) for bit in labels.T] for value in (0, 1)]
    return np.moveaxis(np.subtract(best[1], best[0]), 0, -1) - prior


def rayleigh_vectors(seed, count, rx, tx, bits_per_symbol, variance):
    rng = np.random.default_rng(seed)
    bits = rng.integers(0, 2, (count, tx, bits_per_symbol))
    h = gaussian(rng, (count, rx, tx))
    return (
        bits,
        h,
        np.einsum("nrt,nt->nr", h, phy.modulate(bits)) + gaussian(rng, (count, rx), variance),
    )


@pytest.mark.parametrize("bits_per_symbol", MODULATIONS)
def test_constellations_follow_ts_36_211(simd_target, bits_per_symbol):
    labels, points = constellation(bits_per_symbol)
    np.testing.assert_allclose(phy.modulate(labels), points, atol=1e-6)
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)


@pytest.mark.parametrize("with_prior", [False, True])
@pytest.mark.parametrize("bits_per_symbol", MODULATIONS)
@pytest.mark.parametrize(("rx", "tx"), [(1, 1), (3, 2), (4, 3), (6, 4)])
@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_llrs_match_the_textbook_filters(simd_target, method, rx, tx, bits_per_symbol, with_prior):
    variance = 0.2
    bits, h, y = rayleigh_vectors(0, 101, rx, tx, bits_per_symbol, variance)
    prior = np.random.default_rng(1).normal(0, 3 * with_prior, bits.shape)
    hermitian = h.conj().swapaxes(1, 2).astype(complex)
    inverse = np.linalg.inv(hermitian @ h + (method == "mmse") * variance * np.eye(tx))
    error = variance * np.einsum("ntt->nt", inverse).real
    gain = 1 - error if method == "mmse" else 1
    estimate = (inverse @ hermitian @ y[..., None])[..., 0] / gain
    ours = phy.detect(y, h, variance, bits_per_symbol, method, prior if with_prior else None)
    expected = max_log(estimate, gain / error, bits_per_symbol, prior)
    np.testing.assert_allclose(ours, expected, rtol=2e-3, atol=2e-3)


def error_rate(method, rx, tx, bits_per_symbol, variance):
    bits, h, y = rayleigh_vectors(2, 200_000, rx, tx, bits_per_symbol, variance)
    return np.mean((phy.detect(y, h, variance, bits_per_symbol, method) > 0) != bits)


def diversity_error_rate(order, bit_snr):
    """BPSK with maximal-ratio combining of Rayleigh branches."""
    p = (1 - math.sqrt(bit_snr / (1 + bit_snr))) / 2
    return p**order * sum(math.comb(order - 1 + k, k) * (1 - p) ** k for k in range(order))


@pytest.mark.parametrize(("rx", "tx"), [(1, 1), (2, 2), (3, 2), (4, 4), (4, 2)])
@pytest.mark.parametrize("bits_per_symbol", [1, 2])
def test_zf_has_diversity_rx_minus_tx_plus_one(simd_target, rx, tx, bits_per_symbol):
    variance = 0.8 / bits_per_symbol
    expected = diversity_error_rate(rx - tx + 1, 1 / 0.8)
    assert error_rate("zf", rx, tx, bits_per_symbol, variance) == pytest.approx(expected, rel=0.04)


def test_mmse_matches_the_sinr_distribution_of_gao_smith_and_clark(simd_target):
    """Two antennas and one interferer. The formula takes the interferer as Gaussian."""
    snr = 2.0

    def outage(x):
        return 1 - math.exp(-x / snr) * (1 + x / snr / (1 + x))

    expected = quad(lambda t: norm.pdf(t) * outage(t * t), 0, 20)[0]
    assert error_rate("mmse", 2, 2, 2, 1 / snr) == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(("bits_per_symbol", "snr_db"), [(4, 10), (6, 16), (8, 22)])
def test_qam_error_rate_on_awgn_matches_cho_and_yoon(simd_target, bits_per_symbol, snr_db):
    rng = np.random.default_rng(3)
    variance, side = 10 ** (-snr_db / 10), 2 ** (bits_per_symbol // 2)
    bits = rng.integers(0, 2, (200_000, 1, bits_per_symbol))
    y = phy.modulate(bits) + gaussian(rng, (len(bits), 1), variance)
    llr = phy.detect(y, np.ones((len(y), 1, 1)), variance, bits_per_symbol, "mmse")
    distance = math.sqrt(3 / (side**2 - 1) / variance)
    expected = sum(
        (-1) ** (i * 2**k // side)
        * (2**k - math.floor(i * 2**k / side + 0.5))
        * 2
        / side
        * norm.sf((2 * i + 1) * distance)
        for k in range(bits_per_symbol // 2)
        for i in range(side - side // 2 ** (k + 1))
    ) / (bits_per_symbol // 2)
    assert np.mean((llr > 0) != bits) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_sic_cancels_each_decision_before_the_next_layer(simd_target, method):
    _, h, y = rayleigh_vectors(4, 300, 4, 3, 4, 0.1)
    ours = phy.detect(y, h, 0.1, 4, f"{method}-sic")
    for layer in range(3):
        expected = phy.detect(y, h[..., layer:], 0.1, 4, method)[:, 0]
        np.testing.assert_allclose(ours[:, layer], expected, rtol=2e-3, atol=2e-3)
        y = y - h[..., layer] * phy.modulate(expected > 0)[:, None]


def test_layers_may_differ_in_modulation_and_vectors_in_noise():
    _, h, y = rayleigh_vectors(5, 6, 2, 2, 4, 0.1)
    variance = np.linspace(0.1, 1, 6)
    llr = phy.detect(
        y.reshape(2, 3, 2), h.reshape(2, 3, 2, 2), variance.reshape(2, 3), [2, 4], "MMSE"
    )
    assert llr.shape == (2, 3, 2, 4)
    np.testing.assert_allclose(llr[1, 2, 1], phy.detect(y[5], h[5], 1, 4, "mmse")[1])
    np.testing.assert_allclose(llr[0, 0, 0], [*phy.detect(y[0], h[0], 0.1, 2, "mmse")[0], 0, 0])


def test_zf_knows_nothing_of_layers_that_it_cannot_separate(simd_target):
    _, h, y = rayleigh_vectors(6, 100, 3, 3, 2, 0.1)
    h[..., 1] = 2 * h[..., 0]
    llr = phy.detect(y, h, 0.1, 2, "zf")
    assert np.abs(llr[:, :2]).max() < 0.1
    np.testing.assert_allclose(
        llr[:, 2], phy.detect(y, h[..., 1:], 0.1, 2, "zf")[:, 1], rtol=0.01, atol=0.01
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.ones((3, 2)), np.ones((3, 3, 2)), 1, 2, "zf"), "y must be"),
        ((np.ones((3, 2)), np.ones((3, 2, 2)), 0, 2, "zf"), "noise_var"),
        ((np.ones((3, 2)), np.ones((3, 2, 2)), 1, 3, "zf"), "bits_per_symbol"),
        ((np.ones((3, 2)), np.ones((3, 2, 5)), 1, 2, "zf"), "layers must be 1 to 4"),
        ((np.ones((3, 2)), np.ones((3, 2, 2)), 1, 2, "mse"), "did you mean mmse"),
        ((np.ones((3, 2)), np.ones((3, 2, 2)), 1, 2, "zf", np.ones(3)), "prior must have"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        phy.detect(*arguments)
