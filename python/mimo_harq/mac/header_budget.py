# SPDX-License-Identifier: GPL-3.0-or-later
"""How many top-ups a frame's header can afford."""

from bisect import bisect_left, bisect_right

from .. import _core
from ..adaptation.error_curves import required_snr_db
from ..adaptation.mcs import Mcs
from ..config.link import LinkSettings
from ..records import Grant

_MARGIN_DB = 2.0


class HeaderBudget:
    """Each top-up lengthens the header, and a longer header needs a higher SNR."""

    def __init__(self, config: LinkSettings) -> None:
        rates = _core.header_code_rates(config._frame_format().header_elements)
        self._bits = [8 * size for size in rates]
        self._required_db = [
            required_snr_db(Mcs(2, rate), size, 0.01) + _MARGIN_DB for size, rate in rates.items()
        ]
        costs = _core.HeaderCosts()
        self._frame_bits, self._option_bits = costs.frame, costs.options
        self._block_bits = costs.block + costs.user * (config.users > 1 or config.code != "turbo")
        self._rest_bits, self._part_bits = costs.start, self._block_bits + costs.start + costs.split
        self._used = self._affordable = 0

    def open(self, grant: Grant, snr_db: float) -> None:
        """Starts a frame with a new block on each layer. It may always have one top-up."""
        options = grant.requests or grant.antennas != tuple(range(grant.layers))
        self._used = self._frame_bits + self._option_bits * bool(options)
        self._used += grant.layers * self._block_bits
        least = bisect_left(self._bits, self._used + self._part_bits)
        index = max(bisect_right(self._required_db, snr_db) - 1, least)
        self._affordable = self._bits[min(index, len(self._bits) - 1)]

    def add_part(self) -> bool:
        """A top-up on part of a layer, if the SNR allows."""
        return self._add(self._part_bits, self._affordable)

    def add_rest(self) -> bool:
        """A top-up on the rest of a layer, if any header can hold it."""
        return self._add(self._rest_bits, self._bits[-1])

    def _add(self, bits: int, limit: int) -> bool:
        fits = self._used + bits <= limit
        self._used += bits * fits
        return fits
