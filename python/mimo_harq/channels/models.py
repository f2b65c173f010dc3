# SPDX-License-Identifier: GPL-3.0-or-later
"""From a channel's settings to what the C++ channel takes."""

import numpy as np

from .. import _core
from ..config.channel import ChannelConfig
from ..config.link import LinkSettings
from .impairments import impair
from .measured import fit_capture
from .profiles import LINE_OF_SIGHT_DOPPLER, profile_of

_MAX_CFO_SUBCARRIERS = 8


def channel_spec(link: LinkSettings, channel: ChannelConfig) -> _core.ChannelSpec:
    if abs(channel.cfo) > (
        limit_hz := _MAX_CFO_SUBCARRIERS * link.rate / link._frame_format().fft_size
    ):
        raise ValueError(
            f"cfo: the receiver follows {_MAX_CFO_SUBCARRIERS} subcarriers, here {limit_hz:g} Hz"
        )
    spec = _core.ChannelSpec()
    spec.tx_antennas = link.tx_antennas
    spec.rx_antennas = link.rx_antennas
    spec.sample_rate = link.rate
    spec.delay_samples = channel.delay
    spec.cfo_hz = channel.cfo
    spec.sfo_ppm = channel.sfo
    spec.noise_variance = link.amplitude**2 * 10 ** (-channel.snr / 10)
    spec.snapshot_samples = link.frame_samples
    spec.seed = channel.seed
    if channel.is_measured:
        capture = fit_capture(channel.channel, link)
        spec.path_delays_s = list(capture.delays_s)
        # Each seed starts at another snapshot, so that runs and users do not all see the same.
        gains = np.roll(capture.gains, -(channel.seed % len(capture.gains)), 0)
        spec.set_snapshots(gains, capture.hold_frames * link.frame_samples)
    elif channel.channel not in _core.channel_names():
        delays_s, powers, direct_power = profile_of(channel)
        spec.doppler_hz, spec.direct_doppler_share = channel.doppler, LINE_OF_SIGHT_DOPPLER
        spec.set_profile(
            list(delays_s), list(powers), channel.tx_correlation, channel.rx_correlation
        )
        if direct_power:
            spec.direct_gains = [complex(direct_power**0.5)] * (link.tx_antennas * link.rx_antennas)
    else:
        spec.doppler_hz = 0 if channel.channel == "awgn" else channel.doppler
        spec.set_named(channel.channel, channel.tx_correlation, channel.rx_correlation)
    if channel.tx_imbalance:
        powers = 10 ** np.linspace(0, -channel.tx_imbalance / 10, link.tx_antennas)
        spec.weigh_transmit_antennas(list(np.sqrt(powers / powers.mean())))
    impair(spec, link, channel)
    return spec
