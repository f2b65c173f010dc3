# SPDX-License-Identifier: GPL-3.0-or-later
"""Link adaptation: from a reported SINR to a modulation and a block size."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..config.link import LinkSettings
from .ladder import Ladder
from .mcs import Mcs, mcs_table

UNREPORTED_SINR_DB = -5.0
_DEAD_LAYER_SINR_DB = -15.0
_STEP_DB = 0.25
_STALE_DB = 1.5
_MOST_LADDERS = 256
_OFFSET_LIMITS_DB = -15.0, 10.0


def clamp(value: float, lowest: float, highest: float) -> float:
    return lowest if value < lowest else highest if value > highest else value


def mean_sinr_db(sinrs_db: Sequence[float]) -> float:
    """The SINR that gives the same mean capacity."""
    mean = sum(math.log1p(10 ** (sinr_db / 10)) for sinr_db in sinrs_db) / len(sinrs_db)
    return 10 * math.log10(math.expm1(mean))


def is_dead(sinr_db: float, all_db: Sequence[float]) -> bool:
    """Data put on such a layer would only hold up the rest."""
    return sinr_db < _DEAD_LAYER_SINR_DB < max(all_db)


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

    def __init__(self, config: LinkSettings, table: Sequence[Mcs] = ()) -> None:
        self.offset_db = config.sinr_offset
        self._steering = config.outer_loop
        self._target_error = config.error_aim
        self._tables = {lean: table or mcs_table(config, 1 + lean) for lean in (False, True)}
        self._ladders: dict[tuple[int, bool], Ladder] = {}

    def choose(
        self, sinr_db: float, symbols: int, backlog_bytes: float = math.inf, shape: int = 0
    ) -> Choice:
        """A short backlog gets the sturdiest MCS that holds it.

        `shape` is the grant's. A frame of version 2 may have 1024-QAM.
        """
        if (ladder := self._ladders.get(key := (symbols, shape > 0))) is None:
            if len(self._ladders) >= _MOST_LADDERS:
                self._ladders.clear()
            ladder = self._ladders[key] = Ladder(self._tables[key[1]], symbols, self._target_error)
        affordable = ladder.affordable(sinr_db + self.offset_db)
        sufficient = ladder.sufficient(backlog_bytes)
        index = affordable if affordable < sufficient else sufficient
        _, size, mcs = ladder.rungs[index]
        return Choice(mcs.bits_per_symbol, size, index < sufficient, index > 0, self.offset_db)

    def observe(self, choices: Sequence[Choice], ack: bool) -> None:
        """Take the result of the first transmission of blocks that share one ACK."""
        # Over a long round trip, many blocks fail before the first step is felt.
        if not ack and choices[0].offset_db - self.offset_db > _STALE_DB:
            return
        # Where a step could not have changed a choice, it would only wind the loop up.
        for choice in choices if self._steering else ():
            if choice.could_be_faster if ack else choice.could_be_sturdier:
                target = 1 - (1 - self._target_error) ** len(choices)
                step_db = _STEP_DB * (target - (not ack))
                self.offset_db = clamp(self.offset_db + step_db, *_OFFSET_LIMITS_DB)
                return
