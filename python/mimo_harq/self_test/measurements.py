# SPDX-License-Identifier: GPL-3.0-or-later
"""What a received copy of a known signal says about the chains and the channel."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..link_config import LinkConfig

Samples = NDArray[np.complex64]
_Array = NDArray[Any]

_FULL_SCALE = 0.999
_FOUND_SIGMAS = 8.0
_QUIET_S = 0.005
"""At the start of what was received, before the burst."""
_SYMBOLS_PER_FIT = 3
"""For each transmit antenna."""


@dataclass(frozen=True)
class Chain:
    """A receive chain. Powers in dBFS are against a full-scale tone."""

    level_dbfs: float
    """Where it clips, what the level would have been."""
    noise_dbfs: float
    clipped_share: float
    dc_dbfs: float
    image_db: float | None = None
    snr_db: float | None = None
    """On an occupied subcarrier."""


@dataclass(frozen=True)
class Measurements:
    """All but `chains` are None if the signal was not found."""

    chains: list[Chain]
    frequency_offset_hz: float | None = None
    tx_snr_db: list[float] | None = None
    """What each transmit antenna adds at the receive antenna that hears it best."""
    condition_db: float | None = None
    """The median over subcarriers of the largest singular value against the smallest."""
    weakest_mode_is_noise: bool | None = None
    error_vector_db: list[float] | None = None
    """By symbol of the frame, against the mean signal."""


def _db(power: Any) -> float:
    return round(10 * math.log10(max(float(power), 1e-15)), 2)


def _power(values: _Array, axis: Any = None) -> _Array:
    return np.asarray(np.mean(values.real**2 + values.imag**2, axis))


def _locate(sent: Samples, received: Samples) -> int | None:
    """Correlates the products of neighbouring samples, which a frequency offset only turns."""
    known, heard = (np.sum(each[:, 1:] * each[:, :-1].conj(), 0) for each in (sent, received))
    size = 1 << len(heard).bit_length()
    spectrum = (
        np.fft.fft(heard - heard.mean(), size) * np.fft.fft(known - known.mean(), size).conj()
    )
    match = np.abs(np.fft.ifft(spectrum)[: len(heard) - len(known)])
    return (
        int(match.argmax()) if match.max() > _FOUND_SIGMAS * math.sqrt(np.mean(match**2)) else None
    )


def _cycles_per_sample(sent: Samples, burst: _Array) -> float:
    size = 4 << sent.shape[1].bit_length()
    power = sum(np.abs(np.fft.fft(y * x.conj(), size)) ** 2 for y in burst for x in sent)
    peak = int(np.argmax(power))
    before, at, after = np.log(np.take(power, [peak - 1, peak, peak + 1], mode="wrap"))
    return math.remainder((peak + (before - after) / (2 * (before - 2 * at + after))) / size, 1)


def _grid(link: LinkConfig, samples: _Array) -> _Array:
    """[group of frames, subcarrier, symbol, antenna], with the receiver's own FFT window."""
    frame = link._frame_format()
    size, prefix, half = frame.fft_size, frame.cyclic_prefix, frame.subcarriers // 2
    frames = samples.reshape(len(samples), -1, link.frame_samples)
    symbols = frames[..., : link.symbols * (size + prefix)].reshape(
        *frames.shape[:2], -1, size + prefix
    )
    spectra = np.fft.fft(symbols[..., prefix * 7 // 10 :][..., :size], norm="ortho")
    occupied = spectra[..., np.r_[-half:0, 1 : half + 1]]
    group = math.ceil(_SYMBOLS_PER_FIT * link.tx_antennas / link.symbols)
    whole = occupied[:, : frames.shape[1] // group * group]
    return whole.reshape(len(samples), -1, group * link.symbols, 2 * half).transpose(1, 3, 2, 0)


def _chain(burst: _Array, quiet: _Array, **more: float) -> Chain:
    parts = np.abs(np.stack([burst.real, burst.imag])) >= _FULL_SCALE
    power = float(np.var(burst))
    if parts.mean() > 0.01:
        # OFDM is close to Gaussian, so the share that clips gives the level.
        power = 2 / NormalDist().inv_cdf(min(float(parts.mean()), 0.99) / 2) ** 2
    clipped = float(parts.any(0).mean())
    return Chain(_db(power), _db(np.var(quiet)), clipped, _db(abs(burst.mean()) ** 2), **more)


def measure(link: LinkConfig, sent: Samples, received: Samples) -> Measurements:
    """Both are [antenna, sample]. `received` starts well before the burst, and ends after it."""
    quiet = received[:, : round(_QUIET_S * link.rate)]
    start = _locate(sent, received - quiet.mean(1, keepdims=True))
    if start is None:
        return Measurements([_chain(*pair) for pair in zip(received, quiet, strict=True)])
    burst = received[:, start : start + sent.shape[1]]
    centred = burst - burst.mean(1, keepdims=True)
    cycles = _cycles_per_sample(sent, centred)
    turn = np.exp(-2j * np.pi * cycles * np.arange(sent.shape[1]))
    x, y, mirrored = (_grid(link, each) for each in (sent, centred * turn, centred.conj() * turn))

    # Least squares on each subcarrier. An element's error shrinks by its leverage on the fit.
    inverse = np.linalg.pinv(x)
    # The receiver's tracking pilots take out each symbol's common phase too.
    drift = np.exp(-1j * np.angle(np.sum(y * (x @ (inverse @ y)).conj(), (1, 3), keepdims=True)))
    y, mirrored = y * drift, mirrored * drift
    h = inverse @ y
    error, mirrored = y - x @ h, mirrored - x @ (inverse @ mirrored)
    freedom = 1 - np.einsum("gkst,gkts->gks", x, inverse).real
    over_all = 0, 1, 2
    error_power = _power(error, over_all) / freedom.mean()
    signal_power = np.maximum(_power(y, over_all) - error_power, 1e-15)
    image = np.mean(error * mirrored.conj(), over_all) / np.maximum(
        _power(mirrored, over_all), 1e-30
    )
    by_symbol = (_power(error, (0, 1, 3)) / freedom.mean((0, 1))).reshape(-1, link.symbols).mean(0)

    noise = np.maximum(np.var(quiet, 1), 1e-15)
    h_error = np.outer(_power(inverse, (0, 1, 3)) * x.shape[2], error_power)
    gains = (_power(h, (0, 1)) - h_error) * _power(x, over_all)[:, None] / noise
    modes = np.linalg.svd(h, compute_uv=False) ** 2
    return Measurements(
        [
            _chain(burst[i], quiet[i], image_db=_db(abs(image[i]) ** 2), snr_db=_db(snr))
            for i, snr in enumerate(signal_power / noise)
        ],
        round(cycles * link.rate, 1),
        [_db(row.max()) for row in gains],
        _db(np.median(modes[..., 0] / np.maximum(modes[..., -1], 1e-30))),
        bool(np.median(modes[..., -1]) < h_error.sum()),
        [_db(each / signal_power.mean()) for each in by_symbol],
    )
