# SPDX-License-Identifier: GPL-3.0-or-later
"""What each MCS carries on one eigenmode, and how often it fails at a given SNR."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...adaptation.error_curves import required_snr_db
from ...adaptation.mcs import MODULATION_NAMES, mcs_table
from ...config.link import LinkSettings
from ...optional import need
from ...records import Code

Floats = NDArray[np.float64]

_GRID_DB = np.arange(-30, 50, 0.05)


def _uncoded_errors(bits_per_symbol: int, symbols: int) -> Floats:
    """Square QAM on AWGN: a packet is right if every axis of every symbol is."""
    tail, snr = need("scipy.special", "python3-scipy").ndtr, 10 ** (_GRID_DB / 10)
    if bits_per_symbol == 1:
        return np.asarray(-np.expm1(symbols * np.log1p(-tail(-np.sqrt(2 * snr)))))
    points = 2**bits_per_symbol
    axis = 2 * (1 - points**-0.5) * tail(-np.sqrt(3 * snr / (points - 1)))
    return np.asarray(-np.expm1(2 * symbols * np.log1p(-axis)))


class ModeRates:
    """MCSs are numbered from the slowest. SNRs are linear."""

    def __init__(self, config: LinkSettings, symbols: int, coding: str) -> None:
        self.code = Code.UNCODED if coding == "uncoded" else config._code_number
        rows: list[tuple[int, int, Floats, str]] = []
        if self.code == Code.UNCODED:
            rows = [
                (symbols * bits // 8 - 3, bits, _uncoded_errors(bits, symbols), name)
                for bits, name in MODULATION_NAMES.items()
                if bits <= 6
            ]
        for mcs in mcs_table(config) if self.code != Code.UNCODED else ():
            size = mcs.payload_bytes(symbols)
            median_db, tenth_db = (required_snr_db(mcs, size, rate) for rate in (0.5, 0.1))
            tail = need("scipy.special", "python3-scipy").ndtr
            rows.append(
                (
                    size,
                    mcs.bits_per_symbol,
                    tail(1.2816 * (median_db - _GRID_DB) / (tenth_db - median_db)),
                    f"{MODULATION_NAMES[mcs.bits_per_symbol]} {mcs.code_rate:.3g}",
                )
            )
        rows = sorted({row[0]: row for row in rows}.values(), key=lambda row: row[0])
        self.payload_bytes = [row[0] for row in rows]
        self.bits_per_symbol = [row[1] for row in rows]
        self.rates = 8 * np.array(self.payload_bytes) / symbols
        self.names = [row[3] for row in rows]
        """Nominal, so that they are the same at any bandwidth."""
        self._errors = np.array([row[2] for row in rows])
        throughputs = self.rates[:, None] * (1 - self._errors)
        self._best, self._best_throughput = throughputs.argmax(axis=0), throughputs.max(axis=0)
        self.thresholds = 10 ** (_GRID_DB[np.argmax(self._errors < 0.1, axis=1)] / 10)
        """The SNR at which each fails one time in ten."""

    @staticmethod
    def _index(snr: ArrayLike) -> NDArray[np.intp]:
        steps = (10 * np.log10(np.maximum(snr, 1e-9)) - _GRID_DB[0]) / (_GRID_DB[1] - _GRID_DB[0])
        return np.asarray(np.minimum(np.maximum(steps + 0.5, 0), len(_GRID_DB) - 1)).astype(np.intp)

    def error_rate(self, mcs: int, snr: ArrayLike) -> Floats:
        return np.asarray(self._errors[mcs, self._index(snr)])

    def throughput(self, mcs: int | None, snr: ArrayLike) -> Floats:
        """r (1 - PER), the paper's eq. 9. None takes the best MCS at each SNR."""
        if mcs is None:
            return np.asarray(self._best_throughput[self._index(snr)])
        return np.asarray(self.rates[mcs] * (1 - self.error_rate(mcs, snr)))

    def best(self, snr: float) -> int:
        return int(self._best[self._index(snr if math.isfinite(snr) else 0)])
