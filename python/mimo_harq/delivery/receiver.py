# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving half of delivery."""

import hashlib
from bisect import insort

from ..records import DeliveryStatus
from . import wire

MAX_HELD_RANGES = 8
_MAX_WAITING_BYTES = 2 * wire.WINDOW_BYTES
_MAX_WAITING_CHUNKS = 1 << 14
_MAX_LEAD_BYTES = wire.WINDOW_BYTES + 2 * wire.MAX_PDU_BYTES


class DeliveryReceiver:
    """Puts transport blocks back in order and yields whole PDUs, each once."""

    def __init__(self) -> None:
        self._next_offset: int | None = None
        self._floor = 0
        self._waiting: list[wire.Chunk] = []
        self._waiting_bytes = 0
        self._record: bytearray | None = bytearray()
        """The start of the next record, or None after a loss, until a record is known to start."""
        self._serial = 0
        self._digest = hashlib.sha256()
        self.delivered_bytes = 0
        self.delivered_pdus = 0
        self.lost_pdus = 0
        self.damaged_blocks = 0
        self.ended = False
        self.intact = False
        """The stream has ended, and what was delivered has the sender's SHA-256."""

    @property
    def passed_offset(self) -> int:
        """How much of the stream has arrived in order, or been given up."""
        return self._next_offset or 0

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def accept(self, block: bytes) -> list[bytes]:
        """Take a decoded transport block and return the PDUs that it completes."""
        unpacked = wire.unpack_block(block)
        if unpacked is None:
            self.damaged_blocks += 1
            return []
        floor, chunks = unpacked
        if self._next_offset is None:
            self._next_offset = floor
            self._record = None if floor else bytearray()
        position = self._next_offset
        self._floor = max(self._floor, wire.unwrap(floor, position))
        for chunk in chunks:
            self._hold(chunk._replace(offset=wire.unwrap(chunk.offset, position)), position)
        return self._advance(position)

    def status(self) -> DeliveryStatus | None:
        if self._next_offset is None:
            return None
        held: list[tuple[int, int]] = []
        for offset, data, _ in self._waiting:
            if held and offset <= held[-1][1]:
                held[-1] = held[-1][0], max(held[-1][1], offset + len(data))
            elif len(held) == MAX_HELD_RANGES:
                return DeliveryStatus(self._next_offset, tuple(held), more_held=True)
            else:
                held.append((offset, offset + len(data)))
        return DeliveryStatus(self._next_offset, tuple(held))

    def _hold(self, chunk: wire.Chunk, position: int) -> None:
        # What is refused here shows as missing in the status, and comes again.
        full = self._waiting_bytes > _MAX_WAITING_BYTES or len(self._waiting) > _MAX_WAITING_CHUNKS
        if chunk.offset <= position or not (full or chunk.offset > position + _MAX_LEAD_BYTES):
            insort(self._waiting, chunk, key=lambda held: held.offset)
            self._waiting_bytes += len(chunk.data)

    def _advance(self, position: int) -> list[bytes]:
        pdus: list[bytes] = []
        used = 0
        for offset, data, boundary in self._waiting:
            if offset > max(position, self._floor):
                break
            used += 1
            self._waiting_bytes -= len(data)
            if offset > position:
                position, self._record = offset, None
            if self._record is not None:
                self._record += data[position - offset :]
            elif boundary is not None and offset + boundary >= position:
                self._record = bytearray(data[boundary:])
            position = max(position, offset + len(data))
            self._take_records(pdus)
        del self._waiting[:used]
        if self._floor > position:
            position, self._record = self._floor, None
        self._next_offset = position
        return pdus

    def _take_records(self, pdus: list[bytes]) -> None:
        while not self.ended and self._record and len(self._record) >= wire.RECORD_HEADER_BYTES:
            serial, length = wire.unpack_record_header(self._record[: wire.RECORD_HEADER_BYTES])
            end = wire.RECORD_HEADER_BYTES + (length or wire.END_BODY_BYTES)
            if len(self._record) < end:
                return
            body = bytes(self._record[wire.RECORD_HEADER_BYTES : end])
            del self._record[:end]
            self.lost_pdus += (serial - self._serial) % wire.SERIAL_MODULUS
            self._serial = serial + 1
            if length == 0:
                self.ended = True
                self.intact = body == self._digest.digest()
            else:
                self._digest.update(body)
                self.delivered_bytes += length
                self.delivered_pdus += 1
                pdus.append(body)
        if self.ended:
            self._record = None
