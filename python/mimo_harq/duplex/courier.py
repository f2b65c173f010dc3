# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries one end's reports in control frames, and takes the other's out of theirs."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice

from .. import _core
from ..adaptation.ladder import Ladder
from ..adaptation.mcs import MCS_TABLE
from ..link_config import LinkConfig
from ..records import Allocation, Grant, Request, TransportBlock
from . import bundle
from .bundle import SERIAL_MODULUS, Bundle, Pieces
from .envelope import Envelopes
from .turns import Turns

_MOST_KEPT = 96
_MARGINS_DB = 7.0, 5.0, 3.0, 1.5
"""Below the mean SNR. A smaller one is taken only if new reports would not fit."""
_TARGET_ERROR = 0.01
_SNR_MEMORY = 16
_UNKNOWN_SNR_DB = -128


class Courier:
    """Each control frame has the reports that are new and, as room allows, those not confirmed."""

    def __init__(self, link: LinkConfig, envelopes: Envelopes) -> None:
        self.backlog = 0
        """Of this end's receiver."""
        self._link, self._envelopes = link, envelopes
        self._elements = link.data_elements(1)
        self._ladder = Ladder(MCS_TABLE, self._elements, _TARGET_ERROR)
        self._kept: deque[bytes] = deque(maxlen=_MOST_KEPT)
        self._made = self._sent = self._frames = 0
        self._status, self._matrices = b"\0", (0, b"")
        self._awaited: int | None = None
        self._passed_on = 0
        self._peer: bytes | None = None
        self._heard_snr_db, self._heard_frames = 0.0, 0
        self._far_snr_db: int | None = None
        """At which the other end hears this one. Until it says, that is taken to be the same."""

    @property
    def has_news(self) -> bool:
        return self._sent < self._made

    @property
    def is_unconfirmed(self) -> bool:
        return bool(self._kept)

    def note_snr(self, snr_db: float) -> None:
        self._heard_frames = min(self._heard_frames + 1, _SNR_MEMORY)
        self._heard_snr_db += (min(max(snr_db, -30), 60) - self._heard_snr_db) / self._heard_frames

    def post(self, message: bytes) -> None:
        entry, self._status, matrices = bundle.take_apart(message)
        self._matrices = (self._made, matrices) if matrices else self._matrices
        self._kept.append(entry)
        self._made += 1

    def control_grant(self, turns: Turns, place: int, more_follow: bool) -> Grant:
        """With `more_follow`, what does not fit can go in the next frame."""
        oldest = self._made - len(self._kept)
        first = end = max(self._sent, oldest)
        sizes = list(map(bundle.entry_bytes, self._kept))
        size = self._envelopes.overhead + bundle.empty_bytes(self._status)
        rooms = [self._room(margin_db) for margin_db in _MARGINS_DB[: 2 if more_follow else None]]
        wanted = size + sum(sizes[first - oldest :])
        large, share = self._matrices_block(first)
        if wanted > rooms[-1] * (1 - share):
            large, share = b"", 0.0
        room = (1 - share) * next(
            (each for each in rooms if each * (1 - share) >= wanted), rooms[-1]
        )
        # Reports that could never catch up give way to newer ones.
        while not more_follow and wanted > 2 * room and first < self._made - 1:
            wanted -= sizes[first - oldest]
            first = end = first + 1
        while end < self._made and (end == first or size + sizes[end - oldest] <= room):
            size += sizes[end - oldest]
            end += 1
        while first > oldest and size + sizes[first - 1 - oldest] <= room:
            first -= 1
            size += sizes[first - oldest]
        self._sent = end
        entries = list(islice(self._kept, first - oldest, end - oldest))
        snr_db = round(self._heard_snr_db) if self._heard_frames else _UNKNOWN_SNR_DB
        own = Bundle(
            self._awaited or 0, first, snr_db, self.backlog, turns, place, self._status, entries
        )
        self.backlog = 0
        return self._grant(self._envelopes.wrap(bundle.pack(own)), large, share)

    def _room(self, margin_db: float) -> int:
        snr_db = self._heard_snr_db if self._far_snr_db is None else self._far_snr_db
        combined_db = snr_db + 10 * math.log10(self._link.rx_selection or self._link.rx_antennas)
        return self._ladder.rungs[self._ladder.affordable(combined_db - margin_db)].payload_bytes

    def _matrices_block(self, first: int) -> tuple[bytes, float]:
        """The newest, with its share of the frame. It has less margin, since it may be lost."""
        serial, part = self._matrices
        share = (self._envelopes.overhead + 3 + len(part)) / self._room(_MARGINS_DB[-1])
        if not (part and serial >= first):
            return b"", 0.0
        return bytes([bundle.MATRICES]) + (serial % SERIAL_MODULUS).to_bytes(2) + part, share

    def _grant(self, reports: bytes, large: bytes, share: float) -> Grant:
        self._frames += 1
        split = self._elements - math.ceil(share * self._elements)
        parts = [(reports, 0, split)] + (
            [(self._envelopes.wrap(large), split, self._elements - split)] if large else []
        )
        # The antennas take turns, so that a repeat meets another fade.
        grant = Grant(
            1,
            antennas=(self._frames % self._link.tx_antennas,),
            requests=Request(_core.CONTROL_FRAME),
        )
        for process, (payload, first, count) in enumerate(parts):
            rung = self._ladder.sufficient(len(payload) * self._elements / count)
            bits_per_symbol = self._ladder.rungs[rung].mcs.bits_per_symbol
            block = TransportBlock(payload, process, self._frames % 16)
            grant.allocations.append(Allocation(block, bits_per_symbol, (0,), 0, first, count))
        return grant

    def take(self, blocks: Sequence[bytes]) -> tuple[Bundle, list[bytes]] | None:
        """From a control frame's decoded blocks: the bundle, and the feedback messages that are
        new. Raises ValueError for a block that is refused.
        """
        opened = {each.body[:1]: each for each in map(self._envelopes.unwrap, blocks)}
        if not (reports := opened.get(bytes([bundle.REPORTS]))):
            return None
        theirs = bundle.unpack(reports.body)
        if not (reports.is_current and (peer := self._envelopes.peer)):
            return theirs, []
        if peer != self._peer:
            self._peer, self._awaited = peer, None
        if theirs.snr_db != _UNKNOWN_SNR_DB:
            self._far_snr_db = theirs.snr_db
        unconfirmed = (self._made - theirs.awaited) % SERIAL_MODULUS
        while len(self._kept) > unconfirmed:
            self._kept.popleft()
        large = opened[key].body if (key := bytes([bundle.MATRICES])) in opened else b""
        return theirs, self._messages(theirs, large, peer)

    def _messages(self, theirs: Bundle, large: bytes, peer: bytes) -> list[bytes]:
        messages = []
        for offset, entry in enumerate(theirs.entries):
            serial = (theirs.first + offset) % SERIAL_MODULUS
            if self._awaited is None or (self._awaited - 1 - serial) % SERIAL_MODULUS > _MOST_KEPT:
                self._awaited, self._passed_on = (serial + 1) % SERIAL_MODULUS, self._passed_on + 1
                matrices = large[3:] if large[1:3] == serial.to_bytes(2) else b""
                pieces = Pieces(entry, theirs.status, matrices)
                messages.append(bundle.put_together(pieces, peer, self._passed_on, theirs.backlog))
        return messages
