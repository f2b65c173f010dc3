# SPDX-License-Identifier: GPL-3.0-or-later
"""The HARQ transmitter on a radio's clock, or running free."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import pmt
from gnuradio import gr

from .. import _core
from ..link.advice import radio_advice
from ..link.blind import BlindTransmitter
from ..link.lead import Lead
from ..link.real_time import RealTimeTransmitter
from ..link_config import LinkConfig
from .bursts import SETTLING_S, Bursts, FrameBursts, OpenBurst
from .free_running import FreeRun
from .radio_clock import RadioClock
from .transmit_control import TransmitControl

_START_DELAY_S = 0.2
"""A USRP source starts to stream 0.1 s after its flowgraph does."""
_LONGEST_SLEEP_S = 0.02
_IDLE_SLOTS, _LONGEST_IDLE_S = 50, 0.05
"""An idle link sleeps so long, unless data comes."""
_LEAST_NOTICE_S = 0.001
"""What a frame needs from its planning to the radio."""
_TIME_STEP_S = 0.5
"""Lateness beyond this means that the radio's time has been set."""
_MAX_QUEUED_GRANTS = 16


@dataclass(frozen=True)
class RadioTiming:
    """What the transmitter can see of the radio that it feeds."""

    now_s: Callable[[], float] | None = None
    """Without it, the transmitter runs free."""
    samples_taken: Callable[[], int] | None = None
    """Without it, the sink is one that takes a burst for each frame."""
    counters: Callable[[], dict[str, int]] = dict
    continuous: bool = True
    """Whether, running free, it gives zeros while it has nothing to send."""


class PacedControl(TransmitControl):
    """Plans each frame a lead before its time, and skips the slots that it is too late for."""

    link: RealTimeTransmitter

    def __init__(
        self, config: LinkConfig, link: RealTimeTransmitter, timing: Callable[[], RadioTiming]
    ) -> None:
        """`timing` is called as the flowgraph starts, since GRC may make the radio later."""
        super().__init__(config, link)
        self._find_timing = timing
        self._radio_counters: Callable[[], dict[str, int]] = dict
        self._frame_s = config.frame_duration_s
        self._lead = Lead(config.lead / 1e3)
        self._skipped = self._late = self._late_until = self._rested = 0
        self._has_priority = False
        self._settling_s = SETTLING_S
        self._slot = 0
        self._link_slot = 0
        """The link's own count of slots, which a restart or a step of the radio's time leaves."""
        self._free: FreeRun | None = None
        self._pacer: threading.Thread | None = None
        self._woken = threading.Event()
        self._begin = self.add_input("begin", self._start_pacer)

    def counters(self) -> dict[str, float]:
        if self._free:
            return {"rested_slots": self._free.rested}
        counters: dict[str, float] = {"late_bursts": 0, **self._radio_counters()}
        # The radio tells of stretches of lateness, and only the pacer sees how long they were.
        counters["late_bursts"] = max(counters["late_bursts"], self._late)
        return counters | {
            "skipped_slots": self._skipped,
            "rested_slots": self._rested,
            "lead_s": self._lead.seconds,
            "real_time_priority": int(self._has_priority),
        }

    def wake(self) -> None:
        self._woken.set()

    def start(self) -> bool:
        super().start()
        # Messages wait until every block has started. A USRP may move its time as it does.
        self._post(self._begin, pmt.PMT_T)
        return True

    def stop(self) -> bool:
        super().stop()
        self._woken.set()
        if self._pacer:
            self._pacer.join()
            self._pacer = None
        slots = self.link.statistics.frames + self._skipped + int(self.counters()["rested_slots"])
        if self.log_failure and (advice := radio_advice(self.counters(), slots, self._config)):
            gr.logger(self.alias()).warn(advice)
        return True

    def _start_pacer(self, _: object) -> None:
        if not self._pacer:
            self._pacer = threading.Thread(target=self.guard(self._pace), args=(None,), daemon=True)
            self._pacer.start()

    def _pace(self, _: None) -> None:
        timing = self._find_timing()
        if timing.now_s:
            self._keep_time(timing, RadioClock(timing.now_s))
            return
        self._free = self._free or FreeRun(self.link, self._grants, timing.continuous, self.warn)
        self._free.run(self.stopped, self._woken)
        if self.link.finished:
            self.finish()

    def _keep_time(self, timing: RadioTiming, clock: RadioClock) -> None:
        self._has_priority = _core.ask_for_priority()
        self._radio_counters = timing.counters
        publish, taken = self._grants.publish, timing.samples_taken
        if isinstance(self.link, BlindTransmitter) and self.link.lead_in:
            self.link.lead_in = round(_START_DELAY_S / self._frame_s)
        bursts = (
            OpenBurst(self._config, publish, taken, self._settling_s)
            if taken
            else FrameBursts(self._config, publish)
        )
        self._slot = math.ceil((clock.now_s() + _START_DELAY_S) / self._frame_s)
        while not self.stopped.is_set() and not self.link.finished:
            self._step(clock, bursts)
        end_s = (self._slot + bursts.close()) * self._frame_s
        if self.link.finished:
            # The burst's last zeros go out before anything stops.
            self.stopped.wait(min((end_s - clock.now_s()) / clock.speed, 1))
            self.finish()

    def _step(self, clock: RadioClock, bursts: Bursts) -> None:
        now_s = clock.now_s() - bursts.origin / self._config.rate
        lead_s, frame_s = self._lead.seconds, self._frame_s
        ahead_s = self._slot * frame_s - bursts.warning_s() - now_s
        if not -_TIME_STEP_S < ahead_s < _TIME_STEP_S + lead_s + frame_s:
            bursts.close()
            self._slot = math.ceil((now_s + lead_s) / frame_s)
            self._late_until = 0
        elif ahead_s > lead_s:
            time.sleep(min((ahead_s - lead_s) / clock.speed, _LONGEST_SLEEP_S))
        else:
            self._note_lateness(now_s, ahead_s, ahead_s - bursts.waiting_s())
            notice_s = min(lead_s / 3, _LEAST_NOTICE_S)
            if ahead_s < notice_s or self._grants.queued() >= _MAX_QUEUED_GRANTS + lead_s / frame_s:
                missed = math.ceil((2 * notice_s - ahead_s) / frame_s)
                self._skipped += self._advance(max(missed, bursts.close(), 1))
            elif rest := self.link.rest_before(self._link_slot):
                bursts.rest(rest)
                self._rested += self._advance(rest)
            else:
                self._fill(clock, bursts)

    def _note_lateness(self, now_s: float, ahead_s: float, spare_s: float) -> None:
        frame_s = self._frame_s
        self._lead.observe(now_s, spare_s)
        self.link.load.observe(
            int((self._lead.seconds - ahead_s) / frame_s) + self._grants.queued()
        )
        if spare_s < min(ahead_s, 0):
            first = max(math.floor((now_s + spare_s) / frame_s), self._late_until)
            self._late_until = max(min(math.ceil(now_s / frame_s), self._slot), first)
            self._late += self._late_until - first

    def _fill(self, clock: RadioClock, bursts: Bursts) -> None:
        self._woken.clear()
        if grant := self.link.grant_for_slot(self._link_slot):
            bursts.send(self._slot, grant)
            self._advance(1)
            return
        empty = max(bursts.close(), 1)
        if self.link.idle and not self.link.finished:
            self._woken.wait(min(_IDLE_SLOTS * self._frame_s, _LONGEST_IDLE_S))
            due_s = clock.now_s() + self._lead.seconds + bursts.warning_s()
            empty = max(math.ceil(due_s / self._frame_s) - self._slot, empty)
        self._advance(empty)

    def _advance(self, slots: int) -> int:
        self._slot += slots
        self._link_slot += slots
        return slots
