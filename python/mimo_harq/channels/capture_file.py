# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured and ray-traced channels in files. docs/formats.md has the layouts."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .array_files import Arrays, near_one, numbers, read_arrays

FORMAT_VERSION = 1
_SIONNA_AXES = "[batch, rx, rx_ant, tx, tx_ant, path, time]"


class Capture(NamedTuple):
    h: NDArray[np.complex64]
    """[snapshot, tone, rx, tx]"""
    freq_hz: NDArray[np.float64]
    time_s: NDArray[np.float64]


class ImpulseResponses(NamedTuple):
    gains: NDArray[np.complex64]
    """[batch, time, path, rx, tx]"""
    delays_s: NDArray[np.float64]
    """[batch, path, rx, tx], from each batch's first arrival."""
    step_s: float
    """Of the time axis; 0 if it is not known."""


def read_capture(path: Path) -> Capture | ImpulseResponses:
    """Tones come in increasing order, about the carrier."""
    try:
        arrays = read_arrays(path)
        if not np.array_equal(np.ravel(arrays.get("version", FORMAT_VERSION)), [FORMAT_VERSION]):
            raise ValueError(f"version is {arrays['version']}; this release reads {FORMAT_VERSION}")
        if set(arrays) == {"arr_0", "arr_1"}:
            arrays = {"a": arrays["arr_0"], "tau": arrays["arr_1"]}
        return (
            _from_sionna(arrays)
            if "tau" in arrays and "freq_hz" not in arrays
            else _from_tones(arrays)
        )
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _from_tones(arrays: Arrays) -> Capture:
    h, freq_hz = numbers(arrays, "h", "iufc"), numbers(arrays, "freq_hz").astype(float).ravel()
    given, timed = list(h.shape), "time_s" in arrays
    time_s = numbers(arrays, "time_s").astype(float).ravel() if timed else np.zeros(1)
    if h.ndim == 4 and not timed:
        time_s = np.zeros(len(h))
    if h.ndim < 4 and len(time_s) == 1 and h.shape[:2] != (1, len(freq_hz)):
        h = h[None]
    # MATLAB drops the last axes if they are of length 1.
    h = h.reshape(h.shape + (1,) * (4 - h.ndim))
    if h.ndim != 4 or h.shape[:2] != (len(time_s), len(freq_hz)) or not h.size:
        raise ValueError(
            f"h has the shape {given}, not [{len(time_s)} snapshots, {len(freq_hz)} tones, rx, tx]"
        )
    if len(np.unique(freq_hz)) != len(freq_hz):
        raise ValueError("freq_hz names a tone twice")
    if "carrier_hz" in arrays and abs(freq_hz).min() > np.ptp(freq_hz):
        freq_hz -= numbers(arrays, "carrier_hz").mean()
    elif freq_hz.min() > np.ptp(freq_hz):
        freq_hz -= (freq_hz.min() + freq_hz.max()) / 2
    order = np.argsort(freq_hz)
    return Capture(near_one(h[:, order]), freq_hz[order], time_s)


def _from_sionna(arrays: Arrays) -> ImpulseResponses:
    """The first transmitter and the first receiver. The ray tracer's arrays have no batch."""
    a, tau = numbers(arrays, "a", "iufc"), numbers(arrays, "tau").astype(float)
    shapes = f"a and tau have the shapes {list(a.shape)} and {list(tau.shape)}"
    if tau.ndim in (3, 5):
        if a.ndim == 7 and len(a) == 2 and a.dtype.kind != "c":
            a = a[0] + 1j * a[1]
        a, tau = a[None], tau[None]
    if tau.ndim == 4:
        tau = tau[:, :, None, :, None]
    if a.ndim == 6:
        a = a[..., None]
    fits = a.ndim == 7 and tau.ndim == 6 and a.size and tau.shape[-1] == a.shape[-2]
    if not (
        fits and all(own in (1, other) for own, other in zip(tau.shape, a.shape, strict=False))
    ):
        raise ValueError(f"{shapes}, not {_SIONNA_AXES} and [batch, rx, tx, path]")
    a, tau = a[:, 0, :, 0], np.broadcast_to(tau, a.shape[:-1])[:, 0, :, 0]
    # A path that does not exist has a negative delay.
    exists = (tau >= 0) & a.any(-1)
    first_s = np.where(exists, tau, np.inf).min(axis=(1, 2, 3), keepdims=True)
    delays_s = np.where(exists, tau - np.where(np.isfinite(first_s), first_s, 0), 0)
    rate = numbers(arrays, "sampling_frequency").mean() if "sampling_frequency" in arrays else 0
    gains = near_one(a * exists[..., None]).transpose(0, 4, 3, 1, 2)
    return ImpulseResponses(gains, delays_s.transpose(0, 3, 1, 2), 1 / rate if rate > 0 else 0.0)
