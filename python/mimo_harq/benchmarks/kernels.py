# SPDX-License-Identifier: GPL-3.0-or-later
"""The kernels of `phy`, on one core."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from .. import _core, phy
from ..records import Code
from . import itpp
from .measure import Job, Measurement, cpu_seconds, repeated

_BATCH_BITS = 16 * 6144
_SOFT_BIT_SCALE = 16
_DETECTORS = (
    ("mmse", 1 << 16, "zf", "IT++ soft ZF", 1000),
    ("near-ml", 1 << 14, "sphere", "IT++ hard sphere", 1000),
    ("sphere", 1000, "enumeration", "IT++ enumeration", 4),
)


def _beside_itpp(
    name: str, ours: Job, bits: int, theirs: Job, their_bits: int, rounds: int
) -> Measurement:
    own_s, *peer_s = cpu_seconds(ours, *[theirs] * itpp.available(), rounds=rounds)
    ratio = ("IT++", peer_s[0] / their_bits / (own_s / bits)) if peer_s else (None, None)
    return Measurement(name, bits / own_s / 1e6, "Mb/s", *ratio)


def turbo_decoding(size: int, rounds: int) -> Iterator[Measurement]:
    """Rate 1/3, six full iterations, BPSK at Eb/N0 0.8 dB."""
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (_BATCH_BITS // size, size), np.uint8)
    variance = 1.5 / 10**0.08
    sent = 2.0 * phy.turbo_encode(bits) - 1
    llr = (2 / variance * random.normal(sent, variance**0.5)).astype(np.float32)
    soft = np.pad(np.rint(_SOFT_BIT_SCALE * llr), ((0, 0), (0, 0), (0, _core.SLACK))).astype(
        np.int16
    )
    peer, share = cache(partial(itpp.TurboCodec, size)), llr[: len(llr) // 8]
    for name, decode in (
        (f"turbo decoding, K={size}", partial(_core.decode_soft_bits, soft, 6)),
        (f"phy.turbo_decode, K={size}", partial(phy.turbo_decode, llr)),
    ):
        yield _beside_itpp(
            name,
            repeated(decode, 10),
            10 * bits.size,
            lambda: list(map(peer().decode, share)),
            len(share) * size,
            rounds,
        )


def ldpc_decoding(rounds: int) -> Iterator[Measurement]:
    """Eight full iterations, from floats to unpacked bits, beside IT++'s turbo decoder."""
    random, peer = np.random.default_rng(0), cache(partial(itpp.TurboCodec, 6144))
    turbo = random.normal(size=(3, 6148)).astype(np.float32)
    for graph, size, inverse_rate in (1, 384, 3), (1, 384, 1.5), (2, 104, 5):
        bits = size * (22 if graph == 1 else 10)
        llr = random.normal(1, 1, (_BATCH_BITS // bits, bits * (1 + 2 * graph))).astype(np.float32)
        llr[:, int(bits * inverse_rate) :] = 0
        name = f"phy.ldpc_decode, base graph {graph}, Z={size}, rate {1 / inverse_rate:.2f}"
        ours = repeated(partial(phy.ldpc_decode, llr, graph, 8), 10)
        yield _beside_itpp(
            name, ours, 10 * len(llr) * bits, lambda: peer().decode(turbo), 6144, rounds
        )


def encoding(rounds: int) -> Iterator[Measurement]:
    """One transport block of LTE's MCS 15 at 20 MHz: 28,336 bits to 57,600. IT++ only encodes."""
    random = np.random.default_rng(0)
    payload, bits = random.bytes(3542), random.integers(0, 2, 6144, np.uint8)
    ours, peer = (
        partial(_core.BlockCodec().rate_match, payload, 4, 14400, 0),
        cache(partial(itpp.TurboCodec, 6144)),
    )
    name = "CRC, turbo encoding and rate matching"
    yield _beside_itpp(
        name, repeated(ours, 100), 800 * len(payload), lambda: peer().encode(bits), 6144, rounds
    )


def detection(rounds: int) -> Iterator[Measurement]:
    """4x4 16-QAM at 15 dB, with a new Rayleigh channel for every vector."""
    random = np.random.default_rng(0)
    count, variance = 1 << 16, 4 / 10**1.5
    h = random.normal(0, 0.5**0.5, (count, 4, 8)).astype(np.float32).view(np.complex64)
    noise = random.normal(0, (variance / 2) ** 0.5, (count, 8)).astype(np.float32)
    sent = phy.modulate(random.integers(0, 2, (count, 4, 4)))
    y = np.einsum("nrt,nt->nr", h, sent) + noise.view(np.complex64)
    for method, vectors, peer, peer_name, peer_vectors in _DETECTORS:
        jobs: list[Job] = [partial(phy.detect, y[:vectors], h[:vectors], variance, 4, method)]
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
