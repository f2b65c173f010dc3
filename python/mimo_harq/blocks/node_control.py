# SPDX-License-Identifier: GPL-3.0-or-later
"""The control blocks of a two-way node."""

import math
import statistics
import time
from collections.abc import Callable
from typing import Any

from .. import _core
from ..duplex.station import Station
from ..radio.side import RadioSide
from .bursts import SETTLING_S, Bursts
from .message_block import MessageBlock
from .paced_control import PacedControl, RadioTiming
from .radio_clock import RadioClock

_SEARCH_S = 0.01
_CFO_TOLERANCE = 0.05
_CFO_MEMORY = 16


class TurnControl(PacedControl):
    """Time division. The leader's turns follow its radio's clock, and the follower's the leader."""

    link: Station

    def __init__(
        self, station: Station, timing: Callable[[], RadioTiming], demodulator: Any
    ) -> None:
        super().__init__(station.config, station, timing)
        self._demodulator = demodulator
        self._settling_s = min(SETTLING_S, 0.75e-3 * station.config.turn_guard)
        self._turn = range(0)
        self._unbegun: int | None = None
        demodulator._take_turns(station.config.rate, 0, 0, 1)

    def _step(self, clock: RadioClock, bursts: Bursts) -> None:
        if self._slot in self._turn:
            super()._step(clock, bursts)
            return
        bursts.close()
        station, frame = self.link, self._config.frame_samples
        turns, beacon = station.turns, station.beacon
        period, soonest = turns.period * frame, math.ceil(clock.now_s() / self._frame_s)
        if not (station.leads or (beacon and station.hears_peer(self._link_slot))):
            self._demodulator._take_turns(self._config.rate, 0, 0, 1)
            time.sleep(_SEARCH_S)
            self._jump_to(soonest)
            station.begin_turn(self._link_slot)
            return
        anchor = beacon.turn_start + turns.follower_start(frame) if beacon else 0
        earliest = max(self._slot, soonest) if self._slot - soonest < 1 / self._frame_s else soonest
        start = anchor + period * math.ceil((earliest * frame - anchor) / period)
        slot, bursts.origin = divmod(start, frame)
        self._jump_to(slot)
        self._turn, margin = range(slot, slot + station.turn_frames), turns.guard * frame // 4
        self._demodulator._take_turns(
            self._config.rate, start - margin, len(self._turn) * frame + 2 * margin, period
        )
        self._unbegun = self._link_slot

    def _fill(self, clock: RadioClock, bursts: Bursts) -> None:
        # As late as can be, so that the turn has the newest reports.
        if self._unbegun is not None:
            self.link.begin_turn(self._unbegun)
            self._unbegun = None
        if grant := self.link.grant_for_slot(self._link_slot):
            bursts.send(self._slot, grant)
            self._advance(1)
        else:
            self._advance(max(bursts.close(), 1))

    def _jump_to(self, slot: int) -> None:
        self._link_slot += max(slot - self._slot, 0)
        self._slot = slot


class NodeReceiver(MessageBlock):
    """Message port "detections" to the station, and its PDUs to `deliver` or to "pdus"."""

    def __init__(
        self,
        station: Station,
        deliver: Callable[[bytes], None] | None,
        sender: RadioSide,
        carrier_ratio: float,
    ) -> None:
        """`carrier_ratio` is that of the transmitter's frequency to the receiver's."""
        super().__init__("harq_receiver")
        self._station, self._sender = station, sender
        config = station.config
        self._hz_per_subcarrier = carrier_ratio * config.rate / config._frame_format().fft_size
        self.shift_hz = 0.0
        self._offsets: list[float] = []
        self._beacon = station.beacon
        self._deliver = deliver or self.add_output("pdus").publish_pdu
        self.add_input("detections", self._hear)

    def _hear(self, message: Any) -> None:
        if detection := _core.detection_of(message):
            for pdu in self._station.hear(detection):
                self._deliver(pdu)
        if (beacon := self._station.beacon) and beacon is not self._beacon:
            self._follow(beacon.cfo_subcarriers, first=self._beacon is None)
            self._beacon = beacon

    def _follow(self, cfo_subcarriers: float, first: bool) -> None:
        """The follower sends on the leader's frequency, as far as it hears that."""
        self._offsets.append(cfo_subcarriers)
        if first or len(self._offsets) == _CFO_MEMORY:
            wanted_hz = statistics.median(self._offsets) * self._hz_per_subcarrier
            self._offsets.clear()
            if abs(wanted_hz - self.shift_hz) > _CFO_TOLERANCE * self._hz_per_subcarrier:
                self.shift_hz = wanted_hz
                self._sender.shift(wanted_hz)
