# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames paced by the back-pressure of whatever takes the samples."""

import threading
import time
from collections.abc import Callable

from .. import _core
from ..adaptation.link_adaptation import clamp
from ..link.blind import BlindTransmitter
from ..link.real_time import RealTimeTransmitter

_LONGEST_TRIP_S = 1.5
_QUEUED_SLOTS = 3
_NAP_SLOTS = 0.1, 2.0
"""Its naps grow while the queue outlasts them, since each wake-up costs as much as a frame."""
_IDLE_S = 0.05
_LEAD_IN_S, _FLUSH_S = 0.3, 0.5
"""With no feedback: for a receiver to start and set its gain, and to empty a device's buffers."""
_UNANSWERED_S = 5.0


class FreeRun:
    """Fills each slot with a frame or, if the stream must be `continuous`, with silence."""

    def __init__(
        self,
        link: RealTimeTransmitter,
        grants: _core.Outlet,
        continuous: bool,
        warn: Callable[[str], None],
    ) -> None:
        self.rested = 0
        self._link, self._grants, self._continuous, self._warn = link, grants, continuous, warn
        self._frame_s = link.config.frame_duration_s
        self._slot = 0
        self._blind = isinstance(link, BlindTransmitter)
        link.wait_at_most(_LONGEST_TRIP_S)
        if isinstance(link, BlindTransmitter) and continuous:
            link.lead_in = round(_LEAD_IN_S / self._frame_s)

    def run(self, stopped: threading.Event, woken: threading.Event) -> None:
        link, nap = self._link, 1.0
        while not stopped.is_set() and not link.finished:
            if self._grants.queued() >= _QUEUED_SLOTS:
                time.sleep(nap * self._frame_s)
                nap = clamp(nap * (1.1 if self._grants.queued() else 0.7), *_NAP_SLOTS)
            elif rest := link.rest_before(self._slot):
                self.rested += rest
                self._pause(rest)
            else:
                woken.clear()
                if not self._send() and not link.finished:
                    woken.wait(_IDLE_S)
        if link.finished:
            self._pause(round(_FLUSH_S / self._frame_s) if self._blind and self._continuous else 1)

    def _send(self) -> bool:
        link = self._link
        if self._slot == round(_UNANSWERED_S / self._frame_s) and not (
            self._blind or link.messages_read
        ):
            self._warn("no receiver has answered; if none is meant to, set the feedback to none")
        if grant := link.grant_for_slot(self._slot):
            self._grants.publish(_core.grant_message(link.config._resources, grant))
            self._slot += 1
        elif self._continuous:
            self._pause(1)
        return bool(grant) or self._continuous

    def _pause(self, slots: int) -> None:
        samples = slots * self._link.config.frame_samples
        self._grants.publish(_core.silence_message(samples, None, False))
        self._slot += slots
