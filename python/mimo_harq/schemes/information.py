# SPDX-License-Identifier: GPL-3.0-or-later
"""What `auto` knows of the code and the header: how much mutual information each needs."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from .. import _core
from ..config.link import LinkConfig
from ..records import Grant
from .error_curves import required_snr_db
from .mcs import Mcs, mcs_table

_HEADER_BYTES = (14, 17, 21, 27, 35, 49, 69, 101)
_HEADER_SIZE_ELEMENTS = 32
_HEADER_MARGIN_DB = 2.0
# The lengths of the header's fields, in docs/formats.md.
_FRAME_BITS, _OPTION_BITS, _BLOCK_BITS, _USER_BITS, _START_BITS, _PART_BITS = 48, 14, 40, 8, 16, 37


class Rung(NamedTuple):
    required_db: float
    """At which a block passes half the time."""
    needed: float
    """The mutual information at that SNR, for each payload bit."""
    mcs: Mcs


class Ladder:
    def __init__(self, config: LinkConfig) -> None:
        symbols, rungs = config.data_elements(config.layer_count), []
        for mcs in mcs_table(config):
            size = mcs.payload_bytes(symbols)
            required_db = required_snr_db(mcs, size, 0.5)
            carried = _core.mutual_information(mcs.bits_per_symbol, 10 ** (required_db / 10))
            rungs.append((Rung(required_db, carried * symbols / (8 * size), mcs), size))
        self.rungs: list[Rung] = []
        """Those that no other beats in both size and SNR, slowest first."""
        largest = 0
        for rung, size in sorted(rungs, key=lambda each: each[0].required_db):
            if size > largest:
                self.rungs.append(rung)
                largest = size

    def top_up(self, sinr_db: float) -> tuple[int, float]:
        """The modulation for this SINR, and the information that a symbol then carries."""
        bits = self.rungs[max(bisect_right(self.rungs, (sinr_db,)) - 1, 0)].mcs.bits_per_symbol
        return bits, _core.mutual_information(bits, 10 ** (sinr_db / 10))


class HeaderBudget:
    """Each top-up lengthens the header, and a longer header needs a higher SNR."""

    def __init__(self, config: LinkConfig) -> None:
        coded_bits = 2 * (config._frame_format().header_elements - _HEADER_SIZE_ELEMENTS)
        rates = {size: 8 * (size + 3) / coded_bits for size in _HEADER_BYTES}
        self._bits = [8 * size for size, rate in rates.items() if rate <= 0.85]
        self._required_db = [
            required_snr_db(Mcs(2, rates[bits // 8]), bits // 8, 0.01) + _HEADER_MARGIN_DB
            for bits in self._bits
        ]
        self._block_bits = _BLOCK_BITS + _USER_BITS * (config.users > 1)
        self._used = self._affordable = 0

    def open(self, grant: Grant, snr_db: float) -> None:
        """Starts a frame with a new block on each layer. It may always have one top-up."""
        options = grant.requests or grant.antennas != tuple(range(grant.layers))
        self._used = _FRAME_BITS + _OPTION_BITS * bool(options) + grant.layers * self._block_bits
        least = bisect_left(self._bits, self._used + self._block_bits + _PART_BITS)
        index = max(bisect_right(self._required_db, snr_db) - 1, least)
        self._affordable = self._bits[min(index, len(self._bits) - 1)]

    def add_part(self) -> bool:
        """A top-up on part of a layer, if the SNR allows."""
        return self._add(self._block_bits + _PART_BITS, self._affordable)

    def add_rest(self) -> bool:
        """A top-up on the rest of a layer, if any header can hold it."""
        return self._add(_START_BITS, self._bits[-1])

    def _add(self, bits: int, limit: int) -> bool:
        fits = self._used + bits <= limit
        self._used += bits * fits
        return fits
