# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels of `phy`, on one core."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .. import _core, phy
from ..records import Code
from . import itpp
from .measure import Measurement, cpu_seconds

_BITS_PER_ROUND = 1 << 20
_DETECTORS = (
    ("mmse", 1 << 16, "zf", "IT++ soft ZF", 1000),
    ("near-ml", 1 << 14, "sphere", "IT++ hard sphere", 1000),
    ("sphere", 1000, "enumeration", "IT++ enumeration", 4),
)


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
    for method, vectors, peer, peer_name, peer_vectors in _DETECTORS:
        jobs: list[Callable[[], object]] = [
            partial(phy.detect, y[:vectors], h[:vectors], variance, 4, method)
        ]
        jobs += [
            partial(itpp.detect, y[:peer_vectors], h[:peer_vectors], variance, peer)
        ] * itpp.available()
        ours, *theirs = cpu_seconds(*jobs, rounds=rounds)
        ratio = (peer_name, theirs[0] / peer_vectors / (ours / vectors)) if theirs else (None, None)
        yield Measurement(f"soft {method}, 4x4 16-QAM", vectors / ours / 1e6, "M vectors/s", *ratio)


def space_time_decoding(rounds: int) -> Iterator[Measurement]:
    """Exhaustive ML over 4096 words, with 4 receive antennas and a new channel for every block."""
    y, h = (
        np.random.default_rng(0)
        .normal(size=(2, 1, 1000, 4, 8))
        .astype(np.float32)
        .view(np.complex64)
    )
    [seconds] = cpu_seconds(
        lambda: _core.space_time_decode(Code.RS_16_3, y, h, [0], 1), rounds=rounds
    )
    yield Measurement("space-time ML, RS (16,3)", y.shape[1] / seconds / 1e3, "k blocks/s")
