# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from support.signals import (
    full_grant,
    gaussian,
    payloads,
    receive,
    sent_payloads,
    silence,
    transmit,
)

RATES = ["1.92M", "3.84M", "7.68M", "15.36M", "23.04M", "30.72M"]


def send(link, count, mcs=(2, 0.3), **channel):
    rng = np.random.default_rng(0)
    grants = [full_grant(link, rng, frame, *mcs) for frame in range(count)]
    samples = np.hstack([transmit(link, grants), silence(link.tx_antennas, 256)])
    if channel:
        spec = channel_spec(link, ChannelConfig(**{"channel": "awgn"} | channel))
        samples = _core.ChannelModel(spec).propagate(samples)
    return grants, samples


def assert_all_arrive(grants, detections):
    assert [d.frame for d in detections] == [g.frame for g in grants]
    assert list(map(payloads, detections)) == list(map(sent_payloads, grants))


@pytest.mark.parametrize("rate", RATES)
def test_frames_last_one_millisecond_and_cross_at_every_rate(simd_target, rate):
    link = LinkConfig(rate=rate)
    assert link.frame_duration_s == pytest.approx(1e-3)
    grants, samples = send(link, 3, (6, 0.6), snr=25, cfo=23e3, delay=100)
    assert_all_arrive(grants, receive(link, samples))


@pytest.mark.parametrize("rate", RATES[2:])
@pytest.mark.parametrize(("antennas", "limit"), [("2x2", 0.25), ("4x4", 0.30), ("8x8", 0.30)])
def test_overhead(rate, antennas, limit):
    link = LinkConfig(rate=rate, antennas=antennas)
    elements = link._frame_format().subcarriers * link.symbols
    assert 1 - link.data_elements(link.layer_count) / elements <= limit


@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": "1x1"},
        {"antennas": "3x5"},
        {"antennas": "8x8"},
        {"antennas": "4x1"},
        {"rate": "30.72M", "cyclic_prefix": 146, "symbols": 7},
        {"fft_size": 128, "cyclic_prefix": 32, "symbols": 56, "pilot_symbols": 5},
        {"pilot_spacing": 11, "pilot_symbols": 3, "header_elements": 900},
    ],
    ids=str,
)
def test_other_waveforms(settings):
    link = LinkConfig(**settings)
    grants, samples = send(link, 4, channel="epa", snr=30, doppler=30, cfo=-5e3)
    assert_all_arrive(grants, receive(link, samples))


def test_a_lone_frame_is_read_with_its_last_sample():
    link = LinkConfig()
    grants, samples = send(link, 1)
    for lead in (0, 1, 777, 20000):
        alone = np.hstack([silence(2, lead), samples[:, : link.frame_samples]])
        assert_all_arrive(grants, receive(link, alone))


def test_frames_with_any_gap_between_them():
    link, rng = LinkConfig(), np.random.default_rng(1)
    grants = [full_grant(link, rng, frame, 6, 0.7) for frame in range(60)]
    gaps = [0, 1, 5, 20, 64, 128, 256, 512, *rng.integers(0, 12000, 52)]
    parts = [
        np.hstack([silence(2, gap), transmit(link, [g])])
        for gap, g in zip(gaps, grants, strict=True)
    ]
    samples = np.hstack(parts)
    assert_all_arrive(grants, receive(link, samples + gaussian(rng, samples.shape, 1e-5)))


def test_nothing_depends_on_the_chunk_size():
    link = LinkConfig()
    _, samples = send(link, 12, channel="eva", snr=0, doppler=200, cfo=9e3, delay=3333)
    results = [
        [(d.frame, d.post_sinr_db, d.outcomes) for d in receive(link, samples, chunk)]
        for chunk in (None, 7, 1000, 7681)
    ]
    assert len(results[0]) >= 10
    assert all(result == results[0] for result in results)


@pytest.mark.parametrize("cfo", [-120e3, -23e3, -7.5e3, 0, 7.5e3, 15e3, 23e3, 100e3])
def test_integer_and_fractional_frequency_offset(cfo):
    link = LinkConfig()
    grants, samples = send(link, 3, (4, 0.5), snr=12, cfo=cfo)
    detections = receive(link, samples)
    assert_all_arrive(grants, detections)
    assert detections[-1].cfo_subcarriers * 15e3 == pytest.approx(cfo, abs=100)


@pytest.mark.parametrize("sfo", [-60, 10, 60])
def test_clock_offset_is_measured_and_followed(sfo):
    link = LinkConfig()
    grants, samples = send(link, 200, (6, 0.7), snr=22, sfo=sfo)
    detections = receive(link, samples)
    assert_all_arrive(grants[20:], detections[20:])
    assert detections[-1].sfo_ppm == pytest.approx(sfo, abs=1)


def test_tracking_pilots_follow_a_phase_that_jumps_between_symbols():
    link, rng = LinkConfig(), np.random.default_rng(2)
    grants, samples = send(link, 5, (8, 0.7), snr=30)
    for start in np.add.outer(
        7680 * np.arange(5), 548 * np.array([3, 5, 6, 7, 8, 9, 10, 12, 13])
    ).flat:
        samples[:, start : start + 548] *= np.exp(1j * rng.normal(0, 0.3))
    assert_all_arrive(grants, receive(link, samples))


@pytest.mark.parametrize("rate", RATES[:3])
def test_99_percent_of_headers_decode_at_minus_3_db(rate):
    link = LinkConfig(rate=rate)
    _, samples = send(link, 1000, snr=-3, cfo=23e3, sfo=10, delay=500)
    heard = [detection.frame for detection in receive(link, samples, 50000)]
    # The narrowest band takes some frames to find the first preamble.
    assert heard[0] <= (20 if rate == "1.92M" else 1)
    assert len(heard) >= 0.99 * (1000 - heard[0])


@pytest.mark.parametrize("snr", [-3, 10, 25])
def test_reported_snr_and_sinr(snr):
    """On orthogonal columns each layer has the SNR, less a little for the estimate's error."""
    link = LinkConfig()
    detections = receive(link, send(link, 40, snr=snr)[1])
    assert np.mean([d.snr_db for d in detections]) == pytest.approx(snr, abs=0.3)
    assert snr - 1 < np.mean([d.post_sinr_db for d in detections]) < snr + 0.2


def tone(count, amplitude):
    return amplitude * np.exp(0.3j * np.arange(count)) * np.ones((2, 1))


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("signal", [0, 0.5 + 0.2j, "tone", np.nan, np.inf, 1e30], ids=str)
def test_noise_dc_or_a_tone_is_no_frame(signal, noise):
    count = 400 * 7680
    samples = gaussian(np.random.default_rng(3), (2, count), noise)
    samples += tone(count, 0.3) if isinstance(signal, str) else signal
    frames = _core.Demodulator(LinkConfig()._frame_format()).demodulate(samples)
    assert not any(frame.heard for frame in frames)
    assert len(frames) in (399, 400)


@pytest.mark.parametrize("level", [1e-6, 1, 1e4])
def test_frames_are_found_at_any_level_under_dc_and_after_rubbish(level):
    link = LinkConfig()
    grants, samples = send(link, 4, (4, 0.5), snr=15, cfo=23e3)
    rubbish = [np.full((2, 5000), value) for value in (np.nan, 1e30, np.inf)]
    stream = np.hstack(
        [*rubbish, tone(30000, level), level * (np.hstack([silence(2, 3000), samples]) + 1 - 2j)]
    )
    assert_all_arrive(grants, receive(link, stream))
