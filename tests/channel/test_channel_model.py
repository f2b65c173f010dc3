# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from scipy.special import j0
from scipy.stats import kstest
from support.signals import full_grant, gaussian, silence, transmit


def model(link, **settings):
    return _core.ChannelModel(channel_spec(link, ChannelConfig(**{"snr": 150} | settings)))


def tone(cycles_per_sample, count):
    return np.exp(2j * np.pi * cycles_per_sample * np.arange(count))[None]


def test_noise_is_white_gaussian_and_independent(simd_target):
    link = LinkConfig(amplitude=1)
    noise = model(link, channel="awgn", snr=-3).propagate(silence(2, 1 << 18))
    np.testing.assert_allclose(np.cov(noise), 10**0.3 * np.eye(2), atol=0.02)
    assert kstest(noise.view(np.float32).ravel() / np.sqrt(10**0.3 / 2), "norm").pvalue > 0.001
    correlation = np.fft.ifft(np.abs(np.fft.fft(noise[0])) ** 2)
    assert np.abs(correlation[1:200] / correlation[0]).max() < 0.01


@pytest.mark.parametrize("antennas", ["1x1", "2x3", "4x4"])
def test_snr_is_per_receive_antenna_on_an_occupied_subcarrier(antennas):
    link, rng = LinkConfig(antennas=antennas), np.random.default_rng(0)
    sent = transmit(link, [full_grant(link, rng, frame) for frame in range(20)])
    clean = model(link, channel="awgn").propagate(sent)
    noise = model(link, channel="awgn", snr=7).propagate(sent) - clean
    snr = np.mean(np.abs(clean) ** 2, axis=1) * 512 / 300 / np.mean(np.abs(noise) ** 2, axis=1)
    np.testing.assert_allclose(10 * np.log10(snr), 7, atol=0.1)


def test_fading_is_rayleigh_with_the_jakes_autocorrelation(simd_target):
    link, doppler = LinkConfig(antennas="1x8", rate=1e5), 50
    gains = model(link, channel="rayleigh", doppler=doppler).propagate(np.ones((1, 1 << 20)))[
        :, ::64
    ]
    assert np.mean(np.abs(gains) ** 2) == pytest.approx(1, abs=0.03)
    assert kstest(np.abs(gains.ravel()) ** 2, "expon").statistic < 0.015
    for lag in range(1, 60, 3):
        measured = np.mean(gains[:, lag:] * gains[:, :-lag].conj())
        assert measured == pytest.approx(j0(2 * np.pi * doppler * lag * 64 / 1e5), abs=0.04)


@pytest.mark.parametrize(
    ("name", "rms_delay_ns"), [("epa", 43), ("eva", 357), ("etu", 991), ("scme-suburban", 231)]
)
def test_delay_spread_is_that_of_ts_36_104(name, rms_delay_ns):
    """From the curvature of the frequency correlation, for small steps in frequency."""
    link = LinkConfig(antennas="1x8")
    impulse = np.eye(1, 128)
    responses = np.vstack(
        [model(link, channel=name, seed=s).propagate(impulse) for s in range(150)]
    )
    spectra = np.fft.fft(responses, 1024)[:, np.r_[-250:250]]
    power = np.mean(np.abs(spectra) ** 2)
    assert power == pytest.approx(1, abs=0.05)
    step = max(1, 1500 // rms_delay_ns)
    correlation = np.mean(spectra[:, step:] * spectra[:, :-step].conj())
    correlation /= np.sqrt(
        np.mean(np.abs(spectra[:, step:]) ** 2) * np.mean(np.abs(spectra[:, :-step]) ** 2)
    )
    spread_s = np.sqrt(2 * (1 - abs(correlation))) / (2 * np.pi * step * 7500)
    assert spread_s * 1e9 == pytest.approx(rms_delay_ns, rel=0.07)


def test_kronecker_correlation():
    link = LinkConfig(antennas="3x2", rate=1e5)
    channel = model(link, channel="rayleigh", doppler=100, tx_correlation=0.6, rx_correlation=0.3)
    gains = channel.propagate(np.tile(np.eye(3, 64), 20000)).reshape(2, -1, 64)[..., :3]
    flat = gains.transpose(0, 2, 1).reshape(6, -1)
    expected = np.kron([[1, 0.3], [0.3, 1]], [[1, 0.6, 0.36], [0.6, 1, 0.6], [0.36, 0.6, 1]])
    np.testing.assert_allclose(flat @ flat.conj().T / flat.shape[1], expected, atol=0.06)


def test_delay_frequency_offset_and_clock_offset(simd_target):
    link = LinkConfig(antennas="1x1")
    heard = model(link, channel="awgn", delay=37, cfo=23e3, sfo=50).propagate(tone(0.2, 200_000))
    n = np.arange(heard.shape[1])
    expected = np.exp(2j * np.pi * (0.2 * (n / (1 + 50e-6) - 37) + 23e3 / 7.68e6 * n))
    assert heard.shape[1] > 199_900
    assert np.abs(heard[0, :30]).max() < 1e-3
    assert np.abs(heard[0] - expected)[50:].max() < 0.01


def test_a_seed_fixes_the_output_however_the_input_is_cut():
    link, sent = LinkConfig(), gaussian(np.random.default_rng(0), (2, 30000))
    settings = {"channel": "eva", "doppler": 300, "snr": 10, "cfo": 1e3, "sfo": -30, "delay": 5}
    whole = model(link, **settings).propagate(sent)
    channel = model(link, **settings)
    pieces = [channel.propagate(part) for part in np.split(sent, [1, 2, 70, 5000, 5063], axis=1)]
    np.testing.assert_array_equal(np.hstack(pieces), whole)
    assert not np.allclose(model(link, **settings, seed=1).propagate(sent), whole, atol=0.1)
