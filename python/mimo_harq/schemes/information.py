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
_FRAME_BITS, _OPTION_BITS, _BLOCK_BITS, _TOP_UP_BITS = 50, 14, 40, 75
_USER_BITS = 8
_MOST_TOP_UPS = 8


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
        self._user_bits = _USER_BITS * (config.users > 1)

    def top_ups(self, snr_db: float, grant: Grant) -> int:
        """How many the grant can take beside a new block on each layer. One is always allowed."""
        fixed = _FRAME_BITS + grant.layers * (_BLOCK_BITS + self._user_bits)
        fixed += _OPTION_BITS * bool(grant.requests or grant.antennas != tuple(range(grant.layers)))
        each = _TOP_UP_BITS + self._user_bits
        index = max(
            bisect_right(self._required_db, snr_db) - 1, bisect_left(self._bits, fixed + each)
        )
        bits = self._bits[min(index, len(self._bits) - 1)]
        return min(max((bits - fixed) // each, 1), _MOST_TOP_UPS)
