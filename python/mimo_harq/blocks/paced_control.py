# SPDX-License-Identifier: GPL-3.0-or-later
"""The HARQ transmitter on a radio's clock."""

import math
import threading
import time
from collections.abc import Callable

from .. import _core
from ..config.link import LinkConfig
from ..link.real_time import RealTimeTransmitter
from .radio_clock import RadioClock
from .transmit_control import TransmitControl

_START_DELAY_S = 0.2
"""A USRP source starts to stream 0.1 s after its flowgraph does."""
_LONGEST_SLEEP_S = 0.02
_IDLE_SLOTS, _LONGEST_IDLE_S = 50, 0.05
"""An idle link sleeps so long, unless data comes."""
_MAX_QUEUED_GRANTS = 16


class PacedControl(TransmitControl):
    """Plans each frame `lead` before its time, and skips the slots that it is too late for."""

    link: RealTimeTransmitter

    def __init__(
        self, config: LinkConfig, link: RealTimeTransmitter, clock: Callable[[], float]
    ) -> None:
        super().__init__(config, link)
        self.skipped_slots = 0
        self._read_clock = clock
        self._link_slot = 0
        """The link's own count of slots, which a restart or a step of the radio's time leaves."""
        self._pacer: threading.Thread | None = None
        self._woken = threading.Event()

    def wake(self) -> None:
        self._woken.set()

    def start(self) -> bool:
        super().start()
        self._pacer = threading.Thread(target=self.guard(self._pace), args=(None,), daemon=True)
        self._pacer.start()
        return True

    def stop(self) -> bool:
        super().stop()
        if self._pacer:
            self._pacer.join()
        return True

    def _pace(self, _: None) -> None:
        frame_s, lead_s = self._config.frame_duration_s, self._config.lead / 1e3
        clock = RadioClock(self._read_clock)
        slot = math.ceil((clock.now_s() + _START_DELAY_S) / frame_s)
        while not self.stopped.is_set() and not self.link.finished:
            ahead_s = slot * frame_s - clock.now_s()
            if not lead_s / 3 < ahead_s < 2 * _START_DELAY_S + lead_s + frame_s:
                # Too late for this slot, or the radio's time has been set back.
                step = math.ceil((lead_s / 2 - ahead_s) / frame_s)
                skipped = step if 0 < step * frame_s < 0.5 else 0
                self.skipped_slots += skipped
                slot += step
                self._link_slot += skipped
            elif ahead_s > lead_s:
                time.sleep(min((ahead_s - lead_s) / clock.speed, _LONGEST_SLEEP_S))
            else:
                self._woken.clear()
                step = 1
                if not self._fill(slot) and self.link.idle:
                    self._woken.wait(min(_IDLE_SLOTS * frame_s, _LONGEST_IDLE_S))
                    step = max(math.floor((clock.now_s() + lead_s) / frame_s) - slot, 1)
                slot += step
                self._link_slot += step
        if self.link.finished:
            self.finish()

    def _fill(self, slot: int) -> bool:
        """False if there was nothing to send."""
        if self._grants.queued() >= _MAX_QUEUED_GRANTS:
            self.skipped_slots += 1
            return True
        if grant := self.link.grant_for_slot(self._link_slot):
            # Time stays a whole number of samples until this last step.
            seconds, samples = divmod(slot * self._config.frame_samples, self._config.rate)
            when = int(seconds), samples / self._config.rate
            self._grants.publish(_core.grant_message(self._config._resources, grant, when))
        return grant is not None
