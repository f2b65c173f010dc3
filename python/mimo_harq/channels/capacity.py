# SPDX-License-Identifier: GPL-3.0-or-later
"""Shannon capacity of the channel models."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..config.channel import ChannelConfig
from ..config.link import LinkSettings
from .models import channel_spec

_DRAWS = 40
_INSTANTS = 500


def sample_responses(link: LinkSettings, channel: ChannelConfig) -> NDArray[np.complex128]:
    """[sample, rx, tx]: the channel model itself, at scattered instants and subcarriers."""
    random = np.random.default_rng(0)
    frame = link._frame_format()
    samples = []
    for draw in range(_DRAWS):
        # Any Doppler will do, as long as the channel moves.
        spec = channel_spec(link, replace(channel, doppler=10, seed=draw))
        gains = _core.path_gains(spec, list(map(int, random.integers(0, 1 << 40, _INSTANTS))))
        freq_hz = (
            random.uniform(-0.5, 0.5, _INSTANTS) * frame.subcarriers * link.rate / frame.fft_size
        )
        turns = np.exp(-2j * np.pi * np.outer(freq_hz, spec.path_delays_s))
        samples.append(np.einsum("np,nprt->nrt", turns, gains))
    return np.concatenate(samples)


def mode_gains(responses: NDArray[np.complex128]) -> NDArray[np.float64]:
    """The eigenvalues of H^H H, each with an equal share of the transmit power."""
    gram = responses.conj().swapaxes(1, 2) @ responses
    return np.asarray(np.maximum(np.linalg.eigvalsh(gram), 0) / responses.shape[2])


def ergodic_capacity(gains: NDArray[np.float64], snr_db: float) -> float:
    """E log2 det(I + SNR / tx H^H H), in b/s/Hz, for a transmitter that does not know H."""
    return float(np.log2(1 + 10 ** (snr_db / 10) * gains).sum(axis=1).mean())
