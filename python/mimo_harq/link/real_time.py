# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's control on a radio's clock."""

from collections import Counter
from collections.abc import Sequence

from ..delivery.sources import PduSource
from ..feedback import wire
from ..link_config import LinkConfig
from ..records import Grant
from .load import LoadControl
from .transmitter import LinkTransmitter
from .user_link import UserLink

_LONGEST_WAIT_S = 0.25
_KEEP_ALIVE_S = 0.1
_KEEP_ALIVE_SLOTS = 100
"""Well within the silence after which a receiver would follow another transmitter."""
_SHORTEST_MARGIN_SLOTS = 8
_TRIP_MEMORY = 0.999


class RealTimeTransmitter(LinkTransmitter):
    """Plans a frame for each slot with whatever feedback has come. A missing report is a timeout.

    An entity takes up its processes as it needs them, so their number follows the round trip.
    """

    def __init__(
        self,
        config: LinkConfig,
        sources: Sequence[PduSource],
        epoch: int,
        frame_limit: int | None = None,
    ) -> None:
        super().__init__(config, sources, epoch, frame_limit)
        self.round_trips = Counter[int]()
        """In slots, from planning a frame to planning the first that knows its fate."""
        self.load = LoadControl(config.frame_duration_s)
        self._keep_alive = min(round(_KEEP_ALIVE_S / config.frame_duration_s), _KEEP_ALIVE_SLOTS)
        self._slot = self._last_sent = 0
        self._planned_at: dict[int, int] = {}
        self._longest_trip = 0.0
        self._least_margin = _SHORTEST_MARGIN_SLOTS
        self.wait_at_most(_LONGEST_WAIT_S)

    def wait_at_most(self, seconds: float) -> None:
        """For a report. Until it has measured the round trip, it waits nearly as long."""
        self._longest_wait = max(round(seconds / self.config.frame_duration_s), 16)
        self._mean_trip = self._trip_spread = self._longest_wait / 8

    def _usual_processes(self) -> int:
        return 256 // max(self.config.layer_count, 4)

    def rest_before(self, slot: int) -> int:
        """How many slots that could carry data are to stay empty, to lighten the hosts' load."""
        return 0 if self.idle else self.load.rest_before(slot)

    def grant_for_slot(self, slot: int) -> Grant | None:
        """Slots increase, and may be skipped. None with nothing to send."""
        self._slot = slot
        self._read_all()
        # As TCP sets its timer. A later report usually gives a lost one away long before.
        margin = max(4 * self._trip_spread, self._least_margin)
        # A receiver that has stalled lately will do so again.
        patience = max(self._mean_trip + margin, self._longest_trip + self._least_margin)
        oldest_slot = slot - min(patience, self._longest_wait)
        for user in self.users:
            while user.in_flight and self._planned_at[user.in_flight[0].frame] < oldest_slot:
                user.give_up_oldest(missed=user.heard_silence)
        self._must_send = slot - self._last_sent >= self._keep_alive
        if grant := self._plan():
            self._planned_at[grant.frame] = self._last_sent = slot
            self._planned_at.pop(grant.frame - 2 * self._longest_wait, None)
        return grant

    def _read(self, user: UserLink) -> None:
        message = user.unread.popleft()
        self.messages_read += 1
        self.load.observe(message.backlog, message.user)
        # Silence cannot be matched to a frame here: the radio also runs between frames.
        user.heard_silence = user.heard_silence or message.kind == wire.Kind.SILENCE
        if report := message.report:
            self.statistics.ignored_reports += not user.read_report(report, message.advice)
            user.heard_silence = False
            if user is self.users[0]:
                self.load.count_answer()
            if (planned_at := self._planned_at.get(report.frame)) is not None:
                trip = min(self._slot - planned_at, self._longest_wait)
                self.round_trips[trip] += 1
                self._longest_trip = max(trip, self._longest_trip * _TRIP_MEMORY)
                self._trip_spread += (abs(trip - self._mean_trip) - self._trip_spread) / 16
                self._mean_trip += (trip - self._mean_trip) / 16
