# SPDX-License-Identifier: GPL-3.0-or-later
"""From a channel's name and settings to its paths."""

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from .measured import fit_capture

# Delays in ns and powers in dB. The last three are from TS 36.104 annex B.2.
DELAY_PROFILES = {
    "rayleigh": ((0,), (0.0,)),
    "epa": ((0, 30, 70, 90, 110, 190, 410), (0.0, -1.0, -2.0, -3.0, -8.0, -17.2, -20.8)),
    "eva": (
        (0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
        (0.0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9),
    ),
    "etu": (
        (0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
        (-1.0, -1.0, -1.0, 0.0, 0.0, 0.0, -3.0, -5.0, -7.0),
    ),
}


def _correlation_root(antennas: int, neighbour: float) -> NDArray[np.float64]:
    """A with A A^T = R, where R[i, j] = neighbour^|i - j|."""
    index = np.arange(antennas)
    values, vectors = np.linalg.eigh(neighbour ** np.abs(index[:, None] - index))
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


def _awgn_matrix(link: LinkConfig) -> NDArray[np.complex128]:
    """A corner of a DFT matrix: unit gains, and orthogonal columns if there are enough rows."""
    phases = np.outer(np.arange(link.rx_antennas), np.arange(link.tx_antennas))
    return np.asarray(np.exp(-2j * np.pi * phases / max(link.rx_antennas, link.tx_antennas)))


def channel_spec(link: LinkConfig, channel: ChannelConfig) -> _core.ChannelSpec:
    """Every pair of antennas has a mean power gain of 1."""
    spec = _core.ChannelSpec()
    spec.tx_antennas = link.tx_antennas
    spec.rx_antennas = link.rx_antennas
    spec.sample_rate = link.rate
    spec.delay_samples = channel.delay
    spec.cfo_hz = channel.cfo
    spec.sfo_ppm = channel.sfo
    spec.noise_variance = link.amplitude**2 * 10 ** (-channel.snr / 10)
    spec.seed = channel.seed
    if channel.channel == "awgn":
        spec.set_snapshots(_awgn_matrix(link), link.frame_samples)
        return spec
    if channel.channel not in DELAY_PROFILES:
        capture = fit_capture(channel.channel, link)
        spec.path_delays_s = list(capture.delays_s)
        # Each seed starts at another snapshot, so that runs and users do not all see the same.
        spec.set_snapshots(
            np.roll(capture.gains, -(channel.seed % len(capture.gains)), 0),
            capture.hold_frames * link.frame_samples,
        )
        return spec
    delays_ns, powers_db = DELAY_PROFILES[channel.channel]
    powers = 10 ** (np.array(powers_db) / 10)
    amplitudes = np.sqrt(powers / powers.sum())[:, None, None]
    spec.path_delays_s = [delay * 1e-9 for delay in delays_ns]
    spec.doppler_hz = channel.doppler
    spec.set_fading(
        amplitudes * _correlation_root(link.rx_antennas, channel.rx_correlation),
        np.ones_like(amplitudes) * _correlation_root(link.tx_antennas, channel.tx_correlation),
    )
    return spec
