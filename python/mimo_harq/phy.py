# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's own kernels on NumPy arrays. They batch over leading axes and release the GIL.

An LLR is log P(1) / P(0). Constellations have unit power and the Gray labels of TS 36.211.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .config.parsing import OneOf

__all__ = ["detect", "ldpc_decode", "ldpc_encode", "modulate", "turbo_decode", "turbo_encode"]


def _as_bits(values: ArrayLike) -> NDArray[np.uint8]:
    given = np.asarray(values)
    bits = given.astype(np.uint8, copy=False)
    if bits.ndim == 0 or bits.max(initial=0) > 1 or (bits is not given and np.any(bits != given)):
        raise ValueError("bits must be an array of 0 and 1")
    return bits


def turbo_encode(bits: ArrayLike) -> NDArray[np.uint8]:
    """Encode [..., K] bits into [..., 3, K + 4]: d0, d1 and d2 of TS 36.212 clause 5.1.3.2.

    K is one of the standard's 188 sizes, from 40 to 6144.
    """
    blocks = _as_bits(bits)
    *batch, size = blocks.shape
    streams = _core.turbo_encode(blocks.reshape(int(np.prod(batch)), size))
    return streams.reshape(*batch, 3, size + 4)


def turbo_decode(
    llr: ArrayLike, iterations: int = 6, early_stop: bool = False
) -> NDArray[np.uint8]:
    """Decode [..., 3, K + 4] LLRs into [..., K] bits, by max-log-MAP in 16-bit fixed point.

    The scale of the LLRs does not matter; NaN counts as zero. An iteration is one pass of each
    constituent decoder. With `early_stop`, decoding ends once a block passes CRC-24B, or an
    iteration changes none of its bits.
    """
    soft = np.asarray(llr, dtype=np.float32)
    if soft.ndim < 2 or soft.shape[-2] != 3:
        raise ValueError(f"llr must have the shape [..., 3, K + 4], not {list(soft.shape)}")
    *batch, _, length = soft.shape
    bits = _core.turbo_decode(soft.reshape(int(np.prod(batch)), 3, length), iterations, early_stop)
    return bits.reshape(*batch, length - 4)


def ldpc_encode(bits: ArrayLike, base_graph: int = 1) -> NDArray[np.uint8]:
    """Encode [..., K] bits into [..., N]: d of TS 38.212 clause 5.3.2, without filler.

    K is 22 Z and N is 66 Z on base graph 1, and they are 10 Z and 50 Z on base graph 2. Z is one of
    the standard's 51 lifting sizes.
    """
    blocks = _as_bits(bits)
    *batch, size = blocks.shape
    coded = _core.ldpc_encode(blocks.reshape(int(np.prod(batch)), size), base_graph)
    return coded.reshape(*batch, coded.shape[1])


def ldpc_decode(
    llr: ArrayLike, base_graph: int = 1, iterations: int = 20, early_stop: bool = False
) -> NDArray[np.uint8]:
    """Decode [..., N] LLRs into [..., K] bits, by layered, corrected min-sum in 8 bits.

    The LLRs must have their true scale. Give 0 for bits that were not sent, whose checks then cost
    nothing. With `early_stop`, decoding ends once an iteration changes none of the bits.
    """
    soft = np.atleast_1d(np.asarray(llr, dtype=np.float32))
    *batch, length = soft.shape
    size = length // (3 if base_graph == 1 else 5)
    flat = soft.reshape(int(np.prod(batch)), length)
    return _core.ldpc_decode(flat, base_graph, size, iterations, early_stop).reshape(*batch, size)


def modulate(bits: ArrayLike) -> NDArray[np.complex64]:
    """Map [..., bits_per_symbol] bits to [...] symbols: BPSK (1) to 1024-QAM (10)."""
    labels = _as_bits(bits)
    *batch, width = labels.shape
    return _core.modulate(labels.reshape(int(np.prod(batch)), width).T).reshape(batch)


def detect(
    y: ArrayLike,
    h: ArrayLike,
    noise_var: ArrayLike,
    bits_per_symbol: int | Sequence[int],
    method: str,
    prior: ArrayLike | None = None,
    *,
    llr_clip: float = math.inf,
    node_budget: int = 2**31 - 1,
) -> NDArray[np.float32]:
    """Detect x in y = h x + n, and return extrinsic max-log LLRs [..., tx, bits_per_symbol].

    y is [..., rx], h is [..., rx, tx] with up to 4 layers, and `noise_var` is E|n|^2 at each
    antenna, one number or one for each vector. `prior` has the shape of the result. Layers may
    have their own `bits_per_symbol`; the result is then padded with zeros. There is no decoder
    here, so the SIC methods cancel hard decisions, layer 0 first. A zero or NaN channel gives
    zeros. "sphere" is exact max-log, unless `llr_clip` or `node_budget` (per vector) bounds it.
    """
    received = np.asarray(y, dtype=np.complex64)
    channel = np.asarray(h, dtype=np.complex64)
    if received.ndim < 1 or channel.shape[:-1] != received.shape:
        raise ValueError(
            f"y must be [..., rx] and h [..., rx, tx], not {list(received.shape)} "
            f"and {list(channel.shape)}"
        )
    *batch, antennas, layers = channel.shape
    variance = np.asarray(noise_var, dtype=np.float32)
    if not np.all(variance > 0):
        raise ValueError("noise_var must be above 0")
    if variance.min(initial=1) < 1e-9:
        # The kernels square the SNR, in single precision.
        variance = np.fmax(variance, 1e-12 * np.mean(np.abs(channel) ** 2, axis=(-2, -1)))
    widths: list[int] = list(np.atleast_1d(bits_per_symbol))
    widths = widths * layers if len(widths) == 1 else widths
    shape = (*batch, layers, max(widths, default=0))
    if prior is not None and np.shape(prior) != shape:
        raise ValueError(f"prior must have the shape {list(shape)}, not {list(np.shape(prior))}")
    count = int(np.prod(batch))
    llr = _core.detect(
        received.reshape(count, antennas),
        channel.reshape(count, antennas, layers),
        np.broadcast_to(variance, batch).reshape(count),
        widths,
        OneOf(_core.detector_names(), "detector")(method),
        prior,
        llr_clip,
        node_budget,
    )
    return llr.reshape(shape)
