# SPDX-License-Identifier: GPL-3.0-or-later
"""Link adaptation: from a reported SINR to a modulation and a block size."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from ..config.link import LinkConfig
from .error_curves import required_snr_db
from .mcs import Mcs, mcs_table

_STEP_DB = 0.25
_STALE_DB = 1.5
_OFFSET_LIMITS_DB = -15.0, 10.0


class _Rung(NamedTuple):
    required_db: float
    payload_bytes: int
    bits_per_symbol: int


class Choice(NamedTuple):
    bits_per_symbol: int
    payload_bytes: int
    could_be_faster: bool
    """A higher SINR would have given a larger block."""
    could_be_sturdier: bool
    offset_db: float


class LinkAdaptation:
    """Picks the fastest MCS whose measured error curve meets the target at a given SINR.

    The curves are for a flat channel and a fresh report. An outer loop adds an offset for all the
    rest, until first transmissions fail as often as the target says.
    """

    def __init__(self, config: LinkConfig, table: Sequence[Mcs] = ()) -> None:
        self.offset_db = config.sinr_offset
        self._steering = config.outer_loop
        self._target_error = config.target_error
        self._table = table or mcs_table(config)
        self._ladders: dict[int, list[_Rung]] = {}

    def choose(self, sinr_db: float, symbols: int, backlog_bytes: float = math.inf) -> Choice:
        """A short backlog gets the sturdiest MCS that holds it."""
        ladder = self._ladder(symbols)
        affordable = max(bisect_right(ladder, (sinr_db + self.offset_db,)) - 1, 0)
        sufficient = bisect_left(ladder, backlog_bytes, key=attrgetter("payload_bytes"))
        index = min(affordable, sufficient)
        _, size, bits_per_symbol = ladder[index]
        return Choice(
            bits_per_symbol,
            size,
            index < min(sufficient, len(ladder) - 1),
            index > 0,
            self.offset_db,
        )

    def observe(self, choices: Sequence[Choice], ack: bool) -> None:
        """Take the result of the first transmission of blocks that share one ACK."""
        # Over a long round trip, many blocks fail before the first step is felt.
        if not ack and choices[0].offset_db - self.offset_db > _STALE_DB:
            return
        # Where a step could not have changed a choice, it would only wind the loop up.
        if self._steering and any(
            c.could_be_faster if ack else c.could_be_sturdier for c in choices
        ):
            target = 1 - (1 - self._target_error) ** len(choices)
            lowest, highest = _OFFSET_LIMITS_DB
            self.offset_db = min(
                max(self.offset_db + _STEP_DB * (target - (not ack)), lowest), highest
            )

    def _ladder(self, symbols: int) -> list[_Rung]:
        """The choices that no other beats in both size and required SINR, slowest first."""
        if symbols not in self._ladders:
            choices = []
            for mcs in self._table:
                size = mcs.payload_bytes(symbols)
                required_db = required_snr_db(mcs, size, self._target_error)
                choices.append(_Rung(required_db, size, mcs.bits_per_symbol))
            ladder: list[_Rung] = []
            for choice in sorted(choices):
                if not ladder or choice.payload_bytes > ladder[-1].payload_bytes:
                    ladder.append(choice)
            self._ladders[symbols] = ladder
        return self._ladders[symbols]
