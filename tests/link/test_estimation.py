# SPDX-License-Identifier: GPL-3.0-or-later
"""What earlier frames and decoded data add to the channel's estimate."""

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, Reception, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from support.signals import full_grant, gaussian, transmit

LINK = LinkConfig(antennas="4x4", rate="3.84M")


def errors_of(gains_by_frame, snr_db=10):
    """Of each frame's estimate of a flat channel, against the channel's power."""
    link, rng = LinkConfig(antennas="1x4", rate="1.92M"), np.random.default_rng(0)
    demodulator = _core.Demodulator(link._frame_format(), None, True)
    sent = transmit(link, [full_grant(link, rng, n) for n in range(len(gains_by_frame) + 1)])
    gains = np.repeat([*gains_by_frame, gains_by_frame[-1]], link.frame_samples, axis=0).T
    heard = gains * sent + gaussian(rng, gains.shape, link.amplitude**2 * 10 ** (-snr_db / 10))
    frames = [each for each in demodulator.demodulate(heard.astype(np.complex64)) if each.heard]
    errors = []
    for frame, truth in zip(frames, gains_by_frame, strict=False):
        _, h = frame.observation()
        # What is left of the estimate after its part along the true channel, whatever the scale.
        unit = h[:, 0] / np.linalg.norm(h[:, 0], axis=0)
        errors.append(1 - np.mean(np.abs(truth.conj() @ unit) ** 2) / np.linalg.norm(truth) ** 2)
    return np.array(errors)


def test_a_jump_of_the_channel_leaves_no_trace_of_the_old_one():
    before, after = gaussian(np.random.default_rng(1), (2, 4))
    errors = errors_of([before] * 20 + [after] * 5, 25)
    assert errors[20:].max() < 0.03


def raw_error_rates(channel, frames, reception=Reception.INDEPENDENT, perfect=False, cells=1):
    """By frame, at the detector's output. The frames come from `cells` cells in turn."""
    rng, encoder = np.random.default_rng(0), _core.FrameEncoder(LINK._frame_format())
    air = _core.FrequencyChannel(LINK._frame_format(), channel_spec(LINK, channel), perfect)
    detector, rates = _core.FrameDetector(LINK._detector_settings()), []
    for frame in range(frames):
        grant = full_grant(LINK, rng, frame, code_rate=0.2)
        grant.reception, grant.cell = reception, frame % cells
        detection = detector.detect(air.carry(encoder.encode(grant)), True)
        errors, bits = _core.detector_errors(LINK._resources, grant, 0, detection)
        rates.append(errors / bits)
    return np.mean(rates[15:])


def test_earlier_frames_remove_most_of_the_estimates_cost_on_a_slow_channel():
    slow = ChannelConfig(channel="eva", doppler=3, snr=8)
    perfect, window = (raw_error_rates(slow, 80, perfect=each) for each in (True, False))
    # A frame from another cell cannot use those before it.
    alone = raw_error_rates(slow, 80, cells=2)
    assert perfect < window < perfect + 0.5 * (alone - perfect)


def test_decoded_blocks_help_the_rest_of_their_frame():
    fast = ChannelConfig(channel="eva", doppler=100, snr=6)
    # Symbol combining cancels in the same order, but does not estimate from the data.
    aided, plain = (
        raw_error_rates(fast, 60, each, cells=2)
        for each in (Reception.INDEPENDENT, Reception.SYMBOLS)
    )
    assert aided < 0.995 * plain


@pytest.mark.parametrize("doppler", [5, 300])
def test_the_reported_sinr_counts_the_estimates_error(doppler):
    """The symbols after detection scatter as their SINR says."""
    link, rng = LinkConfig(antennas="1x2", rate="3.84M"), np.random.default_rng(0)
    channel = ChannelConfig(channel="eva", doppler=doppler, snr=28)
    model = _core.ChannelModel(channel_spec(link, channel))
    heard = model.propagate(transmit(link, [full_grant(link, rng, n) for n in range(120)]))
    noises = []
    for frame in _core.Demodulator(link._frame_format(), None, True).demodulate(heard)[40:]:
        y, h = frame.observation()
        matched = np.sum(h[:, 0].conj() * y, axis=0)
        decided = (np.sign(matched.real) + 1j * np.sign(matched.imag)) / 2**0.5
        noises.append(np.mean(np.abs(y - h[:, 0] * decided) ** 2))
    assert np.mean(noises) == pytest.approx(1, abs=0.35)
