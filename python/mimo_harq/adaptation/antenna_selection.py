# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmit antenna selection by channel sums: Kim et al., eq. 12."""

from collections.abc import Iterable, Sequence

from ..config.link import LinkSettings
from ..records import Report, Request

_WORTH_A_CHANGE = 1.02


class AntennaSelector:
    def __init__(self, config: LinkSettings) -> None:
        self.antennas = tuple(range(config.layer_count))
        """In increasing order."""
        self.sums: Sequence[float] = [1.0] * config.tx_antennas
        self._selecting = config.tx_selection and config.tx_antennas > config.layer_count
        self.request = Request.CHANNEL_SUMS if self._selecting else Request.NOTHING

    def strongest_first(self, antennas: Iterable[int]) -> list[int]:
        return sorted(antennas, key=lambda antenna: -self.sums[antenna])

    def observe(self, report: Report) -> None:
        if len(report.channel_sums) != len(self.sums):
            return
        self.sums = report.channel_sums
        best = self.strongest_first(range(len(self.sums)))[: len(self.antennas)]
        # A change makes the reported SINRs stale, so a near tie is not worth it.
        now, then = (sum(self.sums[a] for a in antennas) for antennas in (self.antennas, best))
        if self._selecting and then > _WORTH_A_CHANGE * now:
            self.antennas = tuple(sorted(best))
