# SPDX-License-Identifier: GPL-3.0-or-later
"""The sending half of delivery."""

import hashlib
from bisect import bisect_left, bisect_right
from collections import deque

from ..records import DeliveryStatus
from . import wire
from .sources import PduSource

Range = tuple[int, int]

_LEAST_READ_AHEAD_BYTES = 1 << 13
_READ_AHEAD_BLOCKS = 8
"""More than a frame carries, so that a scheme can tell a full queue from a short one."""


class DeliverySender:
    """Cuts PDUs into transport blocks and, if `acknowledged`, sends again what does not arrive.

    It trusts only the receiver's status, never an ACK: once HARQ has let go of a range, for
    whatever reason, the next status says whether it is there.
    """

    def __init__(self, source: PduSource, acknowledged: bool) -> None:
        self._source = source
        self._acknowledged = acknowledged
        self._stream = bytearray()
        self._confirmed = 0
        """The offset of _stream[0]: the receiver has, or has given up, all before it."""
        self._next_new = 0
        self._record_starts: list[int] = []
        self._end_record: int | None = None
        self._serial = 0
        self._read_ahead_bytes = _LEAST_READ_AHEAD_BYTES
        self._digest = hashlib.sha256()
        self._in_harq: dict[int, list[Range]] = {}
        self._released: list[tuple[int, int, int]] = []
        self._to_resend: deque[Range] = deque()
        self._records_confirmed = 0
        self.resent_bytes = 0

    @property
    def idle(self) -> bool:
        """All that was read from the source is confirmed."""
        return not self._stream

    @property
    def finished(self) -> bool:
        return self._end_record is not None and self.idle

    @property
    def confirmed_bytes(self) -> int:
        """Payload that the receiver has passed."""
        end = self._confirmed if self._end_record is None else self._end_record
        stream_bytes = min(self._confirmed, end)
        return max(0, stream_bytes - wire.RECORD_HEADER_BYTES * self._records_confirmed)

    @property
    def sent_offset(self) -> int:
        """How much of the stream has been sent at least once."""
        return self._next_new

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def backlog_bytes(self) -> int:
        """The size of the transport block that would take all that waits; 0 if nothing does."""
        self._read_ahead()
        sizes = [end - start for start, end in self._to_resend]
        if (new := self._confirmed + len(self._stream) - self._next_new) > 0:
            sizes.append(new)
        # A receiver that waits for abandoned bytes needs a block, if only to learn the floor.
        if sizes or (not self._acknowledged and not self._in_harq and not self.idle):
            return wire.BLOCK_HEADER_BYTES + sum(sizes) + wire.CHUNK_HEADER_BYTES * len(sizes)
        return 0

    def take(self, process: int, size: int) -> bytes:
        """Fill a transport block of `size` bytes, which `process` holds until release()."""
        self._read_ahead_bytes = max(self._read_ahead_bytes, _READ_AHEAD_BLOCKS * size)
        self._read_ahead()
        ranges = self._in_harq[process] = []
        room = size - wire.BLOCK_HEADER_BYTES - wire.CHUNK_HEADER_BYTES
        while room > 0 and (taken := self._next_range(room)):
            ranges.append(taken)
            room -= taken[1] - taken[0] + wire.CHUNK_HEADER_BYTES
        return wire.pack_block(size, self._floor(), map(self._chunk, ranges))

    def release(self, process: int, last_frame: int) -> None:
        """HARQ is done with the process's block, which it last sent in that frame."""
        self._released += [(*taken, last_frame) for taken in self._in_harq.pop(process)]

    def observe(self, status: DeliveryStatus | None, frame: int) -> None:
        """Take the receiver's status after that frame. None says that nothing has arrived."""
        status = status or DeliveryStatus(self._confirmed)
        next_offset = wire.unwrap(status.next_offset, self._confirmed)
        if not self._confirmed <= next_offset <= self._next_new:
            return
        self._confirm(next_offset)
        held = [(wire.unwrap(a, next_offset), wire.unwrap(b, next_offset)) for a, b in status.held]
        known_to = held[-1][1] if status.more_held and held else self._next_new
        waiting = []
        for start, end, last_frame in self._released:
            if end <= next_offset:
                continue
            # What the receiver holds stays listed here too, in case the receiver restarts.
            if (
                last_frame > frame
                or start >= known_to
                or any(a <= start and end <= b for a, b in held)
            ):
                waiting.append((start, end, last_frame))
            elif self._acknowledged:
                self._to_resend.append((start, end))
            elif self._end_record is not None and end > self._end_record:
                self._to_resend.append((max(start, self._end_record), end))
        self._released = waiting

    def _read_ahead(self) -> None:
        limit = min(self._next_new - self._confirmed + self._read_ahead_bytes, wire.WINDOW_BYTES)
        while self._end_record is None and len(self._stream) < limit:
            pdu = self._source.pull()
            if pdu is None:
                return
            start = self._confirmed + len(self._stream)
            self._record_starts.append(start)
            self._stream += wire.pack_record_header(self._serial, len(pdu))
            self._stream += pdu or self._digest.digest()
            self._digest.update(pdu)
            self._serial += 1
            if not pdu:
                self._end_record = start

    def _next_range(self, room: int) -> Range | None:
        while self._to_resend:
            start, end = self._to_resend.popleft()
            start = max(start, self._confirmed)
            if end - start > room:
                self._to_resend.appendleft((start + room, end))
                end = start + room
            if start < end:
                self.resent_bytes += end - start
                return start, end
        start = self._next_new
        self._next_new = min(start + room, self._confirmed + len(self._stream))
        return (start, self._next_new) if start < self._next_new else None

    def _chunk(self, taken: Range) -> wire.Chunk:
        start, end = taken
        index = bisect_left(self._record_starts, start)
        record = self._record_starts[index] if index < len(self._record_starts) else end
        data = bytes(self._stream[start - self._confirmed : end - self._confirmed])
        return wire.Chunk(start, data, record - start if record < end else None)

    def _floor(self) -> int:
        if self._acknowledged:
            return self._confirmed
        starts = [start for ranges in self._in_harq.values() for start, _ in ranges]
        if self._end_record is not None:
            starts.append(self._end_record)
        return max(self._confirmed, min([self._next_new, *starts]))

    def _confirm(self, offset: int) -> None:
        del self._stream[: offset - self._confirmed]
        self._confirmed = offset
        passed = bisect_right(self._record_starts, offset - 1)
        if passed and self._record_starts[passed - 1] == self._end_record:
            passed -= 1
        del self._record_starts[:passed]
        self._records_confirmed += passed
