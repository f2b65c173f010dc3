# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a file's frequency or impulse responses into paths that the channel model can play."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config.link import LinkSettings
from .array_files import MAX_BYTES
from .capture_file import ImpulseResponses, read_capture

_LONGEST_SPREAD_S = 8e-6
_LONGEST_RESPONSE_S = 30e-6
_MAX_PATHS = 240
_SINC_REACH = 6
_FIT_ERROR = 1e-4


class FittedCapture(NamedTuple):
    delays_s: NDArray[np.float64]
    gains: NDArray[np.complex64]
    """[snapshot, path, rx, tx], with a mean power of 1 over the link's band."""
    hold_frames: int


def fit_capture(name: str, link: LinkSettings) -> FittedCapture:
    """For the link's band and its first antennas at either end."""
    frame = link._frame_format()
    half_band_hz = frame.subcarriers / 2 * link.rate / frame.fft_size
    # The file's time of change is part of the key, so that a new capture is read again.
    key = Path(name), Path(name).stat().st_mtime_ns
    return _fit(key, link.rx_antennas, link.tx_antennas, half_band_hz, link.frame_duration_s)


@lru_cache(maxsize=4)
def _fit(
    key: tuple[Path, int], rx: int, tx: int, half_band_hz: float, frame_s: float
) -> FittedCapture:
    path = key[0]
    capture = read_capture(path)
    *_, has_rx, has_tx = capture[0].shape
    if has_rx < rx or has_tx < tx:
        raise ValueError(f"{path} has {has_tx}x{has_rx} antennas, too few for {tx}x{rx}")
    delays_s: NDArray[np.float64]
    if isinstance(capture, ImpulseResponses):
        if (longest_s := capture.delays_s.max()) > _LONGEST_RESPONSE_S:
            raise ValueError(
                f"{path}: tau is in seconds, and spans {longest_s:g}; the most is 3e-05"
            )
        every = max(round(frame_s / capture.step_s), 1) if capture.step_s else 1
        spacing_s, kept = every * capture.step_s, capture.gains[:, ::every, :, :rx, :tx]
        delays_s, gains = _on_common_delays(kept, capture.delays_s[..., :rx, :tx], half_band_hz)
    else:
        spacing_s = float(np.median(np.diff(capture.time_s))) if len(capture.time_s) > 1 else 0.0
        delays_s, gains = _paths_of_tones(
            path, capture.h[:, :, :rx, :tx], capture.freq_hz, half_band_hz
        )
    band = _steering(np.linspace(-half_band_hz, half_band_hz, 64, dtype=np.float64), delays_s)
    power = np.mean(np.abs(np.einsum("fp,sprt->sfrt", band, gains, optimize=True)) ** 2)
    if not 0 < power < np.inf:
        raise ValueError(f"{path}: h is zero on these antennas, or too large")
    hold_frames = min(max(round(spacing_s / frame_s), 1), 5000)
    return FittedCapture(delays_s, (gains / np.sqrt(power)).astype(np.complex64), hold_frames)


def _steering(
    freq_hz: NDArray[np.float64], delays_s: NDArray[np.float64]
) -> NDArray[np.complex128]:
    return np.asarray(np.exp(-2j * np.pi * np.outer(freq_hz, delays_s)))


def _on_common_delays(
    gains: NDArray[np.complex64], delays_s: NDArray[np.float64], half_band_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.complex64]]:
    """Paths that move between batches or antennas are interpolated onto a grid."""
    if delays_s.shape[1] <= _MAX_PATHS and np.all(delays_s == delays_s[:1, :, :1, :1]):
        return delays_s[0, :, 0, 0], gains.reshape(-1, *gains.shape[2:])
    grid_s = 1 / (3 * half_band_hz)
    grid = np.arange(-_SINC_REACH, delays_s.max() / grid_s + _SINC_REACH)
    if gains.nbytes // gains.shape[2] * len(grid) > MAX_BYTES:
        raise ValueError("the impulse responses would take more than 1 GiB; keep fewer of them")
    batches = []
    for own_gains, own_delays_s in zip(gains, delays_s, strict=True):
        apart = np.subtract.outer(grid, own_delays_s / grid_s)
        window = np.i0(6 * np.sqrt(np.maximum(1 - (apart / _SINC_REACH) ** 2, 0))) / np.i0(6)
        weights = np.sinc(apart) * window * (abs(apart) < _SINC_REACH)
        batches.append(np.einsum("gprt,sprt->sgrt", weights.astype(np.float32), own_gains))
    return grid_s * (grid - grid[0]), np.concatenate(batches)


def _paths_of_tones(
    path: Path, h: NDArray[np.complex64], freq_hz: NDArray[np.float64], half_band_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.complex64]]:
    if len(freq_hz) == 1:
        return np.zeros(1), h
    if min(-freq_hz[0], freq_hz[-1]) + np.diff(freq_hz).min() / 2 < 0.9 * half_band_hz:
        raise ValueError(
            f"{path} covers {freq_hz[0]:.4g} to {freq_hz[-1]:.4g} Hz about the carrier, "
            f"but this rate needs {half_band_hz:.4g} on either side"
        )
    return _fit_paths(h, freq_hz, half_band_hz)


def _fit_paths(
    h: NDArray[np.complex64], freq_hz: NDArray[np.float64], half_band_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.complex64]]:
    """The least-energy paths, on a grid of delays, that give the tones in and near the band."""
    steps_hz = np.diff(freq_hz)
    step_hz = float(np.median(steps_hz))
    # A card gives each snapshot its own timing, which would move the frames to and fro.
    usual = np.flatnonzero(np.isclose(steps_hz, step_hz, rtol=0.2)) if len(steps_hz) > 2 else [0]
    turn = np.sum(h[:, np.add(usual, 1)] * h[:, usual].conj(), axis=(1, 2, 3))
    mean_delays_s = -np.angle(turn) / (2 * np.pi * step_hz)
    near = np.abs(freq_hz) <= half_band_hz + 4 * step_hz
    h = np.asarray(h[:, near] * _steering(-freq_hz[near], mean_delays_s).T[:, :, None, None])

    grid_s = 1 / (1.25 * np.ptp(freq_hz[near]))
    spread_s = min(1 / step_hz, _LONGEST_SPREAD_S, _MAX_PATHS * grid_s)
    delays_s = grid_s * np.arange(-round(0.3 * spread_s / grid_s), round(0.7 * spread_s / grid_s))
    steering = _steering(freq_hz[near], delays_s)
    prior = np.exp(-6 * np.abs(delays_s) / spread_s)
    loading = np.diag(_FIT_ERROR * prior.sum() / prior)
    fit = np.linalg.solve(steering.conj().T @ steering + loading, steering.conj().T)
    return delays_s - delays_s[0], np.einsum("pf,sfrt->sprt", fit, h, optimize=True)
