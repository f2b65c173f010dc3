# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of the slots that the hosts at both ends can keep up with."""

from ..feedback.wire import SHEDDING

_WINDOW_S = 0.06
_SHORTEST_WINDOW_SLOTS = 32
_STANDING_FRAMES = 4
_LEAST_SHARE = 1 / 32
_RISE, _FASTEST_RISE = 0.005, 0.1
"""In a window. It quickens with each that passes well."""
_FALL = 0.92
_DRAINING = 0.6
"""A queue that has shrunk to this in a window needs no more help."""
_SHORTEST_REST_SLOTS = 6
"""Frames that come in runs cost the hosts less than lone ones."""


class LoadControl:
    """Rests some slots while a queue stands, at a receiver or in the transmitter itself.

    A queue stands if it never empties within a window, as in CoDel. So a host that stalls and then
    catches up is not slowed.
    """

    def __init__(self, frame_duration_s: float) -> None:
        self.share = 1.0
        self._window = max(round(_WINDOW_S / frame_duration_s), _SHORTEST_WINDOW_SLOTS)
        self._window_start = 0
        self._least: dict[int | None, int] = {}
        self._shed = False
        self._answered = 0
        self._last_standing = 0
        self._owed = self._rise = 0.0

    def observe(self, backlog: int, user: int | None = None) -> None:
        """`backlog` is in frames. Without a `user`, it is the transmitter's own."""
        if user is not None and backlog == SHEDDING:
            self._shed = True
        else:
            self._least[user] = min(backlog, self._least.get(user, backlog))

    def count_answer(self) -> None:
        self._answered += 1

    def rest_before(self, slot: int) -> int:
        """How many slots are to stay empty from this one on. With 0, it takes a frame."""
        if slot - self._window_start >= self._window:
            self._adjust(self._answered / (slot - self._window_start))
            self._window_start = slot
        rest = int(self._owed) if self._owed >= _SHORTEST_REST_SLOTS else 0
        self._owed += -rest if rest else 1 / self.share - 1
        return rest

    def _adjust(self, answered_share: float) -> None:
        standing = max(self._least.values(), default=0)
        if self._shed or standing >= max(_STANDING_FRAMES, _DRAINING * self._last_standing):
            # What was answered behind a standing queue is what the slowest stage can do.
            managed = min(max(answered_share, self.share / 2), self.share)
            self.share = max(_FALL * managed, _LEAST_SHARE)
            self._rise = 0.0
        elif standing < _STANDING_FRAMES:
            self._rise = min(self._rise + _RISE, _FASTEST_RISE)
            self.share = min(self.share * (1 + self._rise), 1.0)
        self._last_standing = standing
        self._least, self._shed, self._answered = {}, False, 0
