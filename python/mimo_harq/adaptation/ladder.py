# SPDX-License-Identifier: GPL-3.0-or-later
"""The MCSs that are worth having, by the SNR that they need."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from .error_curves import required_snr_db
from .mcs import Mcs


class Rung(NamedTuple):
    required_db: float
    payload_bytes: int
    mcs: Mcs


class Ladder:
    """Those that no other beats in both size and SNR, slowest first."""

    def __init__(self, table: Iterable[Mcs], symbols: int, error_rate: float) -> None:
        sizes = {mcs: mcs.payload_bytes(symbols) for mcs in table}
        all_rungs = [
            Rung(required_snr_db(m, size, error_rate), size, m) for m, size in sizes.items()
        ]
        self.rungs: list[Rung] = []
        for rung in sorted(all_rungs, key=lambda rung: rung[:2]):
            if not self.rungs or rung.payload_bytes > self.rungs[-1].payload_bytes:
                self.rungs.append(rung)
        self._steps_db = [rung.required_db for rung in self.rungs[1:]]
        self._sizes = [rung.payload_bytes for rung in self.rungs[:-1]]

    def affordable(self, sinr_db: float) -> int:
        """The highest rung that the SINR reaches, or else the lowest."""
        return bisect_right(self._steps_db, sinr_db)

    def sufficient(self, payload_bytes: float) -> int:
        """The lowest rung that holds so much, or else the highest."""
        return bisect_left(self._sizes, payload_bytes)
