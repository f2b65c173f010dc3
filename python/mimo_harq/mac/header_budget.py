# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a frame's header is, and how many retransmissions it can afford to describe."""

from bisect import bisect_left, bisect_right

from .. import _core
from ..config.link import LinkSettings
from ..records import Grant
from .frame_shaper import header_snrs_db

_MARGIN_DB = 2.0


class HeaderLengths:
    """In bits."""

    def __init__(self, config: LinkSettings) -> None:
        costs = _core.HeaderCosts()
        self._frame = costs.frame + costs.lean * (config.frame_version > 1)
        self._options = costs.options
        self._block = costs.block + costs.user * (config.users > 1 or config.code != "turbo")
        self.repeat = costs.start
        """More, for a block that does not start at the head of its buffer."""
        self.part = self._block + costs.start + costs.split
        """For a retransmission that shares its layer with another block."""

    def of(self, grant: Grant, blocks: int, repeats: int = 0) -> int:
        """With so many blocks that fill their layers, of which `repeats` have a start."""
        options = (
            grant.requests
            or grant.precoder is not None
            or (grant.antennas and max(grant.antennas) >= grant.layers)
        )
        return (
            self._frame
            + self._options * bool(options)
            + blocks * self._block
            + repeats * self.repeat
        )


class HeaderBudget:
    """Each retransmission lengthens the header, and a longer header needs a higher SNR."""

    def __init__(self, config: LinkSettings) -> None:
        needs_db = header_snrs_db(config._resources.header_elements(0), False)
        self._sizes = list(needs_db)
        self._required_db = [snr_db + _MARGIN_DB for snr_db in needs_db.values()]
        self._lengths = HeaderLengths(config)
        self._used = self._affordable = 0

    def open(self, grant: Grant, snr_db: float, repeats: int) -> int:
        """Starts a frame with a new block on each layer. It may always have one retransmission.

        Returns the most bits that it will have with so many.
        """
        sizes, lengths = self._sizes, self._lengths
        self._used = lengths.of(grant, grant.layers)
        least = bisect_left(sizes, self._used + lengths.part)
        index = max(bisect_right(self._required_db, snr_db) - 1, least)
        self._affordable = sizes[min(index, len(sizes) - 1)]
        return min(
            self._used + repeats * lengths.part,
            self._affordable + min(repeats, grant.layers) * lengths.repeat,
            sizes[-1],
        )

    def add_part(self) -> bool:
        """A retransmission on part of a layer, if the SNR allows."""
        return self._add(self._lengths.part, self._affordable)

    def add_rest(self) -> bool:
        """A retransmission on the rest of a layer, if any header can hold it."""
        return self._add(self._lengths.repeat, self._sizes[-1])

    def _add(self, bits: int, limit: int) -> bool:
        fits = self._used + bits <= limit
        self._used += bits * fits
        return fits
