# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link: detections in, PDUs and grants out."""

import threading
from typing import NamedTuple

from .. import _core
from ..delivery.sources import PduSource
from ..link.real_time import RealTimeTransmitter
from ..link.receiver import LinkReceiver
from ..link.user_link import UserLink
from ..link_config import LinkConfig
from ..records import Grant
from .courier import Courier
from .envelope import Envelopes
from .turns import Turns, way_back

PATIENCE_S = 0.25
"""A peer that has been silent for longer is taken to have gone."""
_BEACON_TURNS = 4
_LONGEST_TRIP_PERIODS = 20


class Beacon(NamedTuple):
    """What the follower knows of the leader."""

    turn_start: int
    """In the receiver's samples."""
    cfo_subcarriers: float


class _Outgoing:
    """PDUs wait for a peer. With a key they are sealed, and so is the end of their stream."""

    def __init__(self, source: PduSource | None, envelopes: Envelopes) -> None:
        self._source, self._envelopes, self._ended = source, envelopes, False

    def pull(self) -> bytes | None:
        if self._ended:
            return b""
        pdu = self._source.pull() if self._source and self._envelopes.peer else None
        if pdu is None or not self._envelopes.is_keyed:
            return pdu
        self._ended = not pdu
        return self._envelopes.seal_pdu(pdu)


class Station(RealTimeTransmitter):
    """`link` is from the leader to the follower. One thread may hear while another plans."""

    def __init__(
        self,
        link: LinkConfig,
        leads: bool,
        source: PduSource | None,
        envelopes: Envelopes,
        epoch: int,
        turns: Turns,
    ) -> None:
        if link.users > 1:
            raise ValueError("a two-way link has one user")
        own, other = (link, way_back(link))[:: 1 if leads else -1]
        super().__init__(own, [_Outgoing(source, envelopes)], epoch)
        self.leads, self.turns, self.envelopes = leads, turns, envelopes
        self.receiver, self.heard_config = LinkReceiver(other), other
        self.takes_turns = True
        self.beacon: Beacon | None = None
        self.control_frames = self.refused = 0
        self.refusal = ""
        """Why the last control block was refused, if it was."""
        self.sealed_whole: bool | None = None
        """With a key: None until the sealed end of the stream, and then whether nothing lacks."""
        self._no_gaps = True
        self._courier, self._lock = Courier(own, envelopes), threading.Lock()
        self._turn_start, self._quiet_turns = 0, _BEACON_TURNS
        self._heard_at = -(1 << 30)
        self._reporting = False
        self._data_slots = self._resting = 0
        # Control frames keep the link alive.
        self._keep_alive = 1 << 62
        # A report that was lost comes again a period later.
        self._least_margin += turns.period
        self.wait_at_most(max(_LONGEST_TRIP_PERIODS * turns.period * link.frame_duration_s, 0.25))

    @property
    def finished(self) -> bool:
        """It goes on reporting when its own data has ended."""
        return False

    @property
    def idle(self) -> bool:
        return False

    @property
    def turn_frames(self) -> int:
        return self.turns.leader if self.leads else self.turns.follower

    def hears_peer(self, slot: int) -> bool:
        return slot - self._heard_at < max(
            PATIENCE_S / self.config.frame_duration_s, 3 * _BEACON_TURNS * self.turns.period
        )

    def begin_turn(self, slot: int) -> None:
        self._turn_start = self._slot = slot
        self._quiet_turns += 1
        due = self._quiet_turns >= _BEACON_TURNS or not (
            self.hears_peer(slot) and self.envelopes.peer
        )
        self._reporting = due or self._courier.is_unconfirmed

    def rest_before(self, slot: int) -> int:
        return 0

    def grant_for_slot(self, slot: int) -> Grant | None:
        if not self.takes_turns and slot - self._turn_start >= self.turns.period // 2:
            self.begin_turn(slot)
        if self._reporting:
            return self._control_grant(slot - self._turn_start)
        self._data_slots += 1
        if not self._resting and self.users[0].busy:
            self._resting = self.load.rest_before(self._data_slots)
        if self._resting or not self.hears_peer(slot):
            self._resting, self._slot = max(self._resting - 1, 0), slot
            return None
        return super().grant_for_slot(slot)

    def _control_grant(self, place: int) -> Grant:
        frames = self.turn_frames if self.takes_turns else self.turns.period // 2
        # Reports never take the last frame of a turn from data.
        more_follow = place + 1 + self.users[0].busy < frames
        with self._lock:
            grant = self._courier.control_grant(self.turns, place, more_follow)
            self._reporting = more_follow and self._courier.has_news
        grant.epoch, self._quiet_turns = self._epoch, 0
        self.control_frames += 1
        return grant

    def _read(self, user: UserLink) -> None:
        # Reports are repeated, so a frame that none answers has most likely gone unheard.
        user.heard_silence = True
        super()._read(user)

    def hear(self, detection: _core.Detection) -> list[bytes]:
        """The PDUs that a frame completes."""
        if detection.failure:
            raise ValueError(detection.failure)
        if not detection.heard:
            return []
        with self._lock:
            self._courier.note_snr(detection.snr_db)
            self._courier.backlog = max(
                detection.backlog, self._courier.backlog * (self._courier.backlog == _core.SHEDDING)
            )
            if detection.requests & _core.CONTROL_FRAME:
                self._take_control(detection)
                return []
            pdus, report = self.receiver.process(detection)
            self._courier.post(report)
            return self._opened(pdus) if self.envelopes.is_keyed else pdus

    def _take_control(self, detection: _core.Detection) -> None:
        try:
            taken = self._courier.take([payload for *_, payload in detection.outcomes if payload])
        except ValueError as refusal:
            self.refused, self.refusal = self.refused + 1, str(refusal)
            return
        if not taken:
            return
        theirs, messages = taken
        self._heard_at, self.refusal = self._slot, ""
        for message in messages:
            self.receive(message)
        if not self.leads:
            start = detection.start - theirs.place * self.config.frame_samples
            self.turns, self.beacon = theirs.turns, Beacon(start, detection.cfo_subcarriers)

    def _opened(self, sealed: list[bytes]) -> list[bytes]:
        pdus = []
        for data in sealed:
            try:
                pdu, follows = self.envelopes.open_pdu(data)
            except ValueError:
                self.refused += 1
                continue
            self._no_gaps &= follows
            if pdu:
                pdus.append(pdu)
            else:
                self.sealed_whole = self._no_gaps
        return pdus
