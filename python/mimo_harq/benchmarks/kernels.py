# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels of `phy`, on one core."""

from collections.abc import Iterator

import numpy as np

from .. import phy
from . import itpp
from .measure import Measurement, cpu_seconds

_BITS_PER_ROUND = 1 << 20


def turbo_decoding(size: int, rounds: int) -> Iterator[Measurement]:
    """Rate 1/3, six full iterations, BPSK at Eb/N0 0.8 dB; float LLRs in, bits out."""
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (_BITS_PER_ROUND // size, size), np.uint8)
    variance = 1.5 / 10**0.08
    sent = 2.0 * phy.turbo_encode(bits) - 1
    llr = (2 / variance * random.normal(sent, variance**0.5)).astype(np.float32)
    name = f"turbo decoding, K={size}"
    if not itpp.available():
        [ours] = cpu_seconds(lambda: phy.turbo_decode(llr), rounds=rounds)
        yield Measurement(name, bits.size / ours / 1e6, "Mb/s")
        return
    peer, share = itpp.TurboCodec(size), llr[: len(llr) // 32]
    ours, theirs = cpu_seconds(
        lambda: phy.turbo_decode(llr), lambda: list(map(peer.decode, share)), rounds=rounds
    )
    ratio = theirs / len(share) / (ours / len(llr))
    yield Measurement(name, bits.size / ours / 1e6, "Mb/s", "IT++ max-log", ratio)


def turbo_encoding(rounds: int) -> Iterator[Measurement]:
    bits = np.random.default_rng(0).integers(0, 2, (_BITS_PER_ROUND // 6144, 6144), np.uint8)
    [seconds] = cpu_seconds(lambda: phy.turbo_encode(bits), rounds=rounds)
    yield Measurement("turbo encoding, K=6144", bits.size / seconds / 1e6, "Mb/s")


def detection(rounds: int) -> Iterator[Measurement]:
    """4x4 16-QAM at 15 dB, with a new Rayleigh channel for every vector."""
    random = np.random.default_rng(0)
    count, variance = 1 << 16, 4 / 10**1.5
    h = random.normal(0, 0.5**0.5, (count, 4, 8)).astype(np.float32).view(np.complex64)
    noise = random.normal(0, (variance / 2) ** 0.5, (count, 8)).astype(np.float32)
    sent = phy.modulate(random.integers(0, 2, (count, 4, 4)))
    y = np.einsum("nrt,nt->nr", h, sent) + noise.view(np.complex64)
    [seconds] = cpu_seconds(lambda: phy.detect(y, h, variance, 4, "mmse"), rounds=rounds)
    yield Measurement("soft MMSE, 4x4 16-QAM", count / seconds / 1e6, "M vectors/s")
