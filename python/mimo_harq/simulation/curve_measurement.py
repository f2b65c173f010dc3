# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the error curves that link adaptation uses."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from .. import _core
from ..adaptation.error_curves import FORMAT_VERSION
from ..adaptation.mcs import MCS_TABLE, Mcs
from ..records import code_for

BLOCK_BITS = (256, 1024, 6144)
ITERATIONS = 8
_SEARCH_BLOCKS = 12
_SEARCH_STEPS = 9
_SEARCH_SPAN_DB = 20

Curve = dict[str, float]


class BlockTrial:
    """One code block of one MCS on a flat channel with white noise."""

    def __init__(self, mcs: Mcs, block_bits: int, seed: int) -> None:
        self._bits_per_symbol = mcs.bits_per_symbol
        self._random = np.random.default_rng(seed)
        self._payload_bytes = _core.fitting_payload_bytes(block_bits, mcs.code)
        self._symbols = round(block_bits / mcs.code_rate / mcs.bits_per_symbol)
        coded_bits = self._symbols * mcs.bits_per_symbol
        self._codec = _core.BlockCodec(code_for(mcs.code, self._payload_bytes, coded_bits))

    def error_rate(self, snr_db: float, blocks: int) -> float:
        variance = 10 ** (-snr_db / 10)
        errors = 0
        for _ in range(blocks):
            payload = self._random.bytes(self._payload_bytes)
            noise = self._random.standard_normal(2 * self._symbols, np.float32).view(np.complex64)
            received = self._codec.encode(payload, self._bits_per_symbol, self._symbols, 0)
            received += noise * math.sqrt(variance / 2)
            self._codec.reset(self._payload_bytes)
            self._codec.combine(received, variance, self._bits_per_symbol, 0)
            errors += self._codec.decode(ITERATIONS) != payload
        return errors / blocks


def measure_curve(mcs: Mcs, block_bits: int, blocks: int, seed: int) -> Curve:
    """Finds the waterfall by bisection, then fits Q((snr - median) / spread) across it."""
    trial = BlockTrial(mcs, block_bits, seed)
    low = 10 * math.log10(2 ** (mcs.bits_per_symbol * mcs.code_rate) - 1)  # Shannon's bound
    high = low + _SEARCH_SPAN_DB
    for _ in range(_SEARCH_STEPS):
        middle = (low + high) / 2
        failing = trial.error_rate(middle, _SEARCH_BLOCKS) > 0.5
        low, high = (middle, high) if failing else (low, middle)
    # The width of a waterfall goes as one over the square root of the block size.
    snrs_db = low + np.linspace(-12, 20, 9) / math.sqrt(block_bits)
    rates = np.clip([trial.error_rate(snr, blocks) for snr in snrs_db], 1e-4, 1 - 1e-4)
    deviations = np.array([NormalDist().inv_cdf(1 - rate) for rate in rates])
    # Probit regression: a point's weight is one over the standard error of its deviation.
    weights = np.exp(-(deviations**2) / 2) / np.sqrt(rates * (1 - rates))
    slope, intercept = np.polyfit(snrs_db, deviations, 1, w=weights)
    if slope < 1e-3 or not snrs_db[0] - 1 < -intercept / slope < snrs_db[-1] + 1:
        # A weak code's waterfall is too wide for that span, and a hopeless one has none.
        slope, intercept = 1, -high
    return {
        "bits_per_symbol": mcs.bits_per_symbol,
        "code_rate": mcs.code_rate,
        "block_bits": block_bits,
        "median_db": round(float(-intercept / slope), 3),
        "spread_db": round(float(1 / slope), 3),
    }


CURVE_COUNT = len(MCS_TABLE) * len(BLOCK_BITS)


def measure_curves(code: int, blocks: int, seed: int) -> Iterator[Curve]:
    for mcs in MCS_TABLE:
        for block_bits in BLOCK_BITS:
            yield measure_curve(replace(mcs, code=code), block_bits, blocks, seed)


def curves_as_json(curves: Iterable[Curve], blocks: int) -> str:
    """With one curve a line, so that a change reads well in a diff."""
    head = {"version": FORMAT_VERSION, "iterations": ITERATIONS, "blocks_per_point": blocks}
    rows = ",\n".join(map(json.dumps, curves))
    return f'{json.dumps(head)[:-1]}, "curves": [\n{rows}\n]}}\n'
