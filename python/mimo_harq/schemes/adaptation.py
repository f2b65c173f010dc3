# SPDX-License-Identifier: GPL-3.0-or-later
"""Link adaptation: from a reported SINR to a modulation and a block size."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from .error_curves import required_snr_db
from .mcs import MCS_TABLE, Mcs

_STEP_DB = 0.25
_OFFSET_LIMITS_DB = -15.0, 10.0


class Choice(NamedTuple):
    bits_per_symbol: int
    payload_bytes: int
    required_db: float


class LinkAdaptation:
    """Picks the fastest MCS whose measured error curve meets the target at a given SINR.

    The curves are for a flat channel and a fresh report. An outer loop adds an offset for all the
    rest, until first transmissions fail as often as the target says.
    """

    def __init__(self, target_error: float, table: Sequence[Mcs] = MCS_TABLE) -> None:
        self.offset_db = 0.0
        self._target_error = target_error
        self._table = table
        self._ladders: dict[int, list[Choice]] = {}

    def choose(self, sinr_db: float, symbols: int, backlog_bytes: float = math.inf) -> Choice:
        """A short backlog gets the sturdiest MCS that holds it."""
        ladder = self._ladder(symbols)
        affordable = bisect_right(ladder, sinr_db + self.offset_db, key=lambda c: c.required_db)
        sufficient = bisect_left(ladder, backlog_bytes, key=lambda c: c.payload_bytes)
        return ladder[min(max(affordable - 1, 0), sufficient)]

    def observe(self, sinr_db: float, symbols: int, choice: Choice, ack: bool) -> None:
        """Take the result of a first transmission that was chosen for `sinr_db`."""
        ladder = self._ladder(symbols)
        # Where a step could not have changed the choice, it would only wind the loop up.
        if ack and (choice == ladder[-1] or sinr_db + self.offset_db > choice.required_db + 3):
            return
        if not ack and choice == ladder[0]:
            return
        lowest, highest = _OFFSET_LIMITS_DB
        step = _STEP_DB * (self._target_error - (not ack))
        self.offset_db = min(max(self.offset_db + step, lowest), highest)

    def _ladder(self, symbols: int) -> list[Choice]:
        """The choices that no other beats in both size and required SINR, slowest first."""
        if symbols not in self._ladders:
            choices = []
            for mcs in self._table:
                size = mcs.payload_bytes(symbols)
                required_db = required_snr_db(mcs, size, self._target_error)
                choices.append(Choice(mcs.bits_per_symbol, size, required_db))
            ladder: list[Choice] = []
            for choice in sorted(choices, key=lambda c: c.required_db):
                if not ladder or choice.payload_bytes > ladder[-1].payload_bytes:
                    ladder.append(choice)
            self._ladders[symbols] = ladder
        return self._ladders[symbols]
