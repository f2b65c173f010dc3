# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel model's interferers and faults, measured with NumPy and SciPy alone."""

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from scipy import signal
from support.command import error_line
from support.signals import full_grant, gaussian, transmit

LINK = LinkConfig(antennas="1x2")
SIGNAL_POWER = 0.25**2 * 300 / 512
COUNT = 1 << 18


def heard(sent=None, **settings):
    spec = channel_spec(LINK, ChannelConfig(channel="awgn", snr=120, **settings))
    sent = np.zeros(COUNT) if sent is None else sent
    return _core.ChannelModel(spec).propagate(sent.astype(np.complex64)[None])[:, 1000:]


def level_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2) / SIGNAL_POWER)


@pytest.mark.parametrize(
    ("emitter", "low_hz", "high_hz"),
    [("tone:+7:-611k", -615e3, -607e3), ("band:7:1M:1.5M", 1e6, 1.5e6)],
)
def test_an_emitter_has_its_level_and_its_band(emitter, low_hz, high_hz):
    for samples in heard(interference=emitter):
        hz, density = signal.welch(samples, LINK.rate, nperseg=8192, return_onesided=False)
        assert level_db(samples) == pytest.approx(7, abs=0.2)
        assert density[(low_hz <= hz) & (hz <= high_hz)].sum() > 0.99 * density.sum()


def test_bursts_have_their_length_and_period():
    samples = heard(interference="bursts:10:100us:1ms")[0]
    on = np.abs(samples) > 1e-4
    assert level_db(samples[on]) == pytest.approx(10, abs=0.2)
    assert on[: 30 * 7680].mean() == pytest.approx(0.1, abs=0.001)
    assert np.mean(on[7680:] == on[:-7680]) > 0.999


def test_a_recording_plays_beside_another_emitter(tmp_path):
    np.save(path := tmp_path / "a+b: c.npy", 99 * np.exp(2j * np.pi * np.arange(1024) / 8))
    samples = heard(interference=f"recording:3:{path}+tone:3:-1M")[0]
    hz, density = signal.welch(samples, LINK.rate, nperseg=1536, return_onesided=False)
    assert level_db(samples) == pytest.approx(6, abs=0.1)
    assert sorted(hz[np.argsort(density)[-2:]]) == pytest.approx([-1e6, LINK.rate / 8])


def test_the_front_end_faults():
    sent = gaussian(np.random.default_rng(0), COUNT)
    clean = heard(sent)
    assert np.allclose(heard(sent, front_end="mirror"), clean.conj())
    assert np.allclose(abs(heard(sent, front_end="image:-20") - clean), 0.1 * abs(clean), atol=1e-5)
    steps = np.round(20 * np.log10(abs(heard(sent, front_end="gain-steps:6:1m") / clean)))
    assert set(steps.flat) == {0, -6}
    assert set(np.diff(np.flatnonzero(np.diff(steps[0])))) == {7680}
    phases = np.unwrap(np.angle(heard(sent, front_end="phase-noise:100") / clean))[:, ::64]
    expected = 2 * np.pi * 100 * 64 / LINK.rate
    assert np.cov(np.diff(phases)) == pytest.approx(expected * np.eye(2), abs=0.08 * expected)


@pytest.mark.parametrize("rate", [1.92e6, 3.84e6, 7.68e6, 15.36e6, 23.04e6, 30.72e6])
def test_the_spectrum_stays_within_the_channel(rate):
    def beyond_db(link):
        rng = np.random.default_rng(0)
        samples = transmit(link, [full_grant(link, rng, frame) for frame in range(12)])[0]
        hz, density = signal.welch(samples, rate, "blackmanharris", 2048, return_onesided=False)
        edge = link._occupied_bandwidth_hz / 2
        outside, inside = density[abs(hz) > edge * 2.75 / 2.25], density[abs(hz) < edge]
        return 10 * np.log10(outside.mean() / inside.mean())

    assert beyond_db(LinkConfig(rate=rate)) < -50 < beyond_db(LinkConfig(rate=rate, shaping=False))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--interference tone:10", "is not tone:DB:HZ"),
        ("--interference tune:10:1M", "did you mean tone?"),
        ("--interference tone:10:5M", "within 3.84e+06 Hz of the carrier"),
        ("--interference band:0:1M:0", "must be above its first"),
        ("--interference bursts:0:2ms:1ms", "longer than its period"),
        ("--interference recording:0:absent.cf32", "No such file"),
        ("--front-end gain-steps:6:soon", "is not a time"),
        ("--front-end mirror --csi perfect", "need estimated csi"),
        ("--front-end mirror --domain frequency", "need the time domain"),
    ],
)
def test_a_wrong_impairment_is_named(options, cause):
    assert cause in error_line("simulate", options)
