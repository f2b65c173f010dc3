# SPDX-License-Identifier: GPL-3.0-or-later
"""SVD precoding from a channel report."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_STEPS_PER_BAND = 3


class Modes(NamedTuple):
    precoder: NDArray[np.complex64]
    """[step, antenna, mode]"""
    gains: list[float]
    """Each mode's SNR with all the power, strongest first: that of a flat channel as good."""


def eigenmodes(channel: NDArray[np.complex64], count: int) -> Modes:
    """`channel` is [sub-band, rx, tx] against unit noise."""
    values, vectors = np.linalg.eigh(channel.conj().swapaxes(1, 2) @ channel)
    values, vectors = np.maximum(values[:, ::-1][:, :count], 0), vectors[:, :, ::-1][:, :, :count]
    # The receiver smooths its estimates across frequency, so the precoder must not jump: each
    # vector takes the phase of its neighbour, and is interpolated between sub-bands.
    turns = np.angle(np.einsum("bam,bam->bm", vectors[1:].conj(), vectors[:-1]))
    vectors[1:] *= np.exp(1j * np.cumsum(turns, axis=0))[:, None]
    last = len(vectors) - 1
    places = np.clip(
        (np.arange(_STEPS_PER_BAND * len(vectors)) + 0.5) / _STEPS_PER_BAND - 0.5, 0, last
    )
    lower = places.astype(int)
    share = (places - lower).astype(np.float32)[:, None, None]
    precoder = (1 - share) * vectors[lower] + share * vectors[np.minimum(lower + 1, last)]
    precoder /= np.linalg.norm(precoder, axis=1, keepdims=True)
    gains = count * np.expm1(np.log1p(values / count).mean(axis=0))
    return Modes(precoder, gains.tolist())
