# SPDX-License-Identifier: GPL-3.0-or-later
"""Both ends of a link whose reports return over the air, taking turns."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..delivery.sources import PduSource
from ..duplex.envelope import SESSION_BYTES, Envelopes
from ..duplex.station import Station
from ..duplex.turns import Turns
from ..link.transmitter import seeded_epoch
from ..link_config import LinkConfig
from ..records import Grant
from .loop import Arrival

_REVERSE_STREAM = 999
_GREETING_PERIODS = 50


class _Way:
    """From one station to the other, through the whole waveform."""

    def __init__(self, link: LinkConfig, channel: ChannelConfig) -> None:
        frame, settings = link._frame_format(), link._detector_settings()
        settings.keep_guesses = True
        self._encoder, self._modulator = _core.FrameEncoder(frame), _core.Modulator(frame)
        self._channel = _core.ChannelModel(channel_spec(link, channel))
        self._demodulator = _core.Demodulator(frame, link._estimator_maker())
        self._detector = _core.FrameDetector(settings)
        self._silence = np.zeros((link.tx_antennas, link.frame_samples), np.complex64)

    def carry(self, grant: Grant | None) -> list[_core.Detection]:
        sent = self._modulator.modulate(self._encoder.encode(grant)) if grant else self._silence
        frames = self._demodulator.demodulate(self._channel.propagate(sent))
        return [self._detector.detect(frame) for frame in frames]


class _Heard(NamedTuple):
    due: int
    station: Station
    detection: _core.Detection


class AirLoop:
    """As a LinkLoop, slot by slot. Of `feedback_delay`, two frames are the report's own way, and
    the ends take half of the rest each to act on what they hear.
    """

    def __init__(
        self,
        link: LinkConfig,
        channel: ChannelConfig,
        sources: Sequence[PduSource],
        slot_limit: int | None = None,
    ) -> None:
        if channel.feedback_loss or channel.feedback_ber or channel.sinr_noise:
            raise ValueError("over the air, feedback has its own faults: set reverse_snr")
        self._turns, epoch = Turns.of(link, one_way=True), seeded_epoch(channel.seed)
        self.transmitter, self.follower = (
            Station(
                link,
                leads,
                source,
                Envelopes(bytes([1 + leads]) * SESSION_BYTES, leads),
                epoch,
                self._turns,
            )
            for leads, source in ((True, sources[0]), (False, None))
        )
        self.receivers = [self.follower.receiver]
        snr_db = channel.snr if isinstance(channel.reverse_snr, str) else channel.reverse_snr
        back = replace(
            channel.independent(_REVERSE_STREAM), snr=snr_db, cfo=-channel.cfo, sfo=-channel.sfo
        )
        self._ways = _Way(link, channel), _Way(self.follower.config, back)
        self._latency = (link.feedback_delay - 1) // 2
        self._waiting: deque[_Heard] = deque()
        self._slot = 0
        self.on_idle: Callable[[], None] = lambda: None
        """Called for each slot without data, so that a caller can give up."""
        self._arrivals: list[Arrival] = []
        # As the lock-step link does, it starts with both ends there.
        while (
            not self.transmitter.envelopes.peer
            and self._slot < _GREETING_PERIODS * self._turns.period
        ):
            self.pass_slot(self._plan())
        self._first_slot, self._slot_limit = self._slot, slot_limit

    @property
    def slot(self) -> int:
        """The air time so far, in frames."""
        return self._slot - self._first_slot

    def next_grant(self) -> Grant | None:
        """The leader's next frame of data. None once its data or the slots have run out."""
        while not self.transmitter.users[0].delivery.finished and self.slot != self._slot_limit:
            grant = self._plan()
            if grant and not grant.requests & _core.CONTROL_FRAME:
                return grant
            self.pass_slot(grant)
            self.on_idle()
        return None

    def send(self, grant: Grant) -> list[Arrival]:
        self.pass_slot(grant)
        return self.take_arrivals()

    def take_arrivals(self) -> list[Arrival]:
        arrivals, self._arrivals = self._arrivals, []
        return arrivals

    def _plan(self) -> Grant | None:
        place = self._slot % self._turns.period
        if place == 0:
            self.transmitter.begin_turn(self._slot)
        return self.transmitter.grant_for_slot(self._slot) if place < self._turns.leader else None

    def pass_slot(self, forward: Grant | None) -> None:
        turns, follower = self._turns, self.follower
        # The slot grid is shared, so the follower's turn comes a whole number of frames later.
        place = self._slot % turns.period - turns.leader - (turns.guard + 1) // 2
        if place == 0:
            follower.begin_turn(self._slot)
        sends = 0 <= place < turns.follower and follower.hears_peer(self._slot)
        grants = forward, follower.grant_for_slot(self._slot) if sends else None
        for way, grant, station in zip(
            self._ways, grants, (follower, self.transmitter), strict=True
        ):
            self._waiting += (
                _Heard(self._slot + self._latency - 1, station, each)
                for each in way.carry(grant)
                if each.heard or each.failure
            )
        while self._waiting and self._waiting[0].due <= self._slot:
            _, station, detection = self._waiting.popleft()
            pdus = station.hear(detection)
            if station is follower and not detection.requests & _core.CONTROL_FRAME:
                self._arrivals.append(Arrival(0, detection, pdus))
        self._slot += 1
