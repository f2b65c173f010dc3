# SPDX-License-Identifier: GPL-3.0-or-later
"""How two ends share one frequency."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..link_config import LinkConfig

_TWO_WAY_PERIOD, _ONE_WAY_PERIOD = 12, 20
_REPORT_ELEMENTS = 100
"""What a report takes at a middling SNR."""
_LINK_IDS = 64


class Turns(NamedTuple):
    """In frames. The leader's turn comes first, and half of the guard follows each."""

    leader: int
    follower: int
    guard: int

    @classmethod
    def of(cls, link: LinkConfig, one_way: bool = False) -> "Turns":
        period = link.period or (_ONE_WAY_PERIOD if one_way else _TWO_WAY_PERIOD)
        guard = math.ceil(2e-3 * link.turn_guard / link.frame_duration_s)
        if (shared := period - guard) < 3:
            raise ValueError(f"period: it must be at least {guard + 3}, with the guard's {guard}")
        reporting = math.ceil(shared * _REPORT_ELEMENTS / way_back(link).data_elements(1))
        usual = shared - min(reporting, shared // 2) if one_way else math.ceil(shared / 2)
        leader = min(max(round(link.split * shared) if link.split else usual, 2), shared - 1)
        return cls(leader, shared - leader, guard)

    @property
    def period(self) -> int:
        return sum(self)

    def follower_start(self, frame_samples: int) -> int:
        """In samples after the leader's."""
        return self.leader * frame_samples + self.guard * frame_samples // 2


def way_back(link: LinkConfig) -> LinkConfig:
    """From the follower to the leader. Another link_id keeps a node from reading its own frames."""
    return replace(
        link,
        antennas=f"{link.rx_antennas}x{link.tx_antennas}",
        layers=min(link.layers, link.rx_antennas),
        rx_selection=min(link.rx_selection, link.tx_antennas),
        link_id=(link.link_id + _LINK_IDS // 2) % _LINK_IDS,
    )
