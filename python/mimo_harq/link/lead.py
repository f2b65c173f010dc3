# SPDX-License-Identifier: GPL-3.0-or-later
"""How long before its time a frame is planned."""

import heapq
from collections import deque

LONGEST_LEAD_S = 0.04
_FIRST_LEAD_S = 0.016
_SHORTEST_LEAD_S = 0.002
_MARGIN_S = 0.0015
_PERIOD_S = 0.05
_REMEMBERED_PERIODS = 60
_FIRST_PERIODS = 6


class Lead:
    """Covers the second worst delay of the last 3 s: one stall is passed over, a habit is not.

    A longer lead is safer, but every report is older by that much when it is used.
    """

    def __init__(self, fixed_s: float) -> None:
        """A `fixed_s` of 0 follows the host."""
        self.seconds = fixed_s or _FIRST_LEAD_S
        self._fixed = bool(fixed_s)
        self._worst_s: deque[float] = deque(maxlen=_REMEMBERED_PERIODS)
        self._delay_s = 0.0
        self._period: int | None = None

    def observe(self, now_s: float, spare_s: float) -> None:
        """`spare_s` is the time left until the radio needs the first sample that it lacks."""
        delay_s, period = self.seconds - spare_s, int(now_s // _PERIOD_S)
        if period != self._period and self._period is not None and not self._fixed:
            self._worst_s.append(self._delay_s)
            self._delay_s = 0.0
            wanted_s = 1.1 * heapq.nlargest(2, self._worst_s)[-1] + _MARGIN_S
            least_s = _FIRST_LEAD_S if len(self._worst_s) < _FIRST_PERIODS else _SHORTEST_LEAD_S
            self.seconds = min(max(wanted_s, least_s), LONGEST_LEAD_S)
        self._period = period
        self._delay_s = max(self._delay_s, delay_s)
