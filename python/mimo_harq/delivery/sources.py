# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sender's PDUs come from."""

import math
import random
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count
from typing import BinaryIO, Protocol

from .._core import MAX_PDU_BYTES

STREAM_PDU_BYTES = 4096
"""A byte stream travels in PDUs of at most this size."""


class PduSource(Protocol):
    def pull(self) -> bytes | None:
        """The next PDU, None if there is none yet, or b"" at the end. It does not wait."""


class IteratorSource:
    """PDUs that are always ready, so that a run does not depend on the host's timing."""

    def __init__(self, pdus: Iterator[bytes]) -> None:
        self._pdus = pdus

    def pull(self) -> bytes:
        return next(self._pdus, b"")


def file_pdus(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: file.read(STREAM_PDU_BYTES), b"")


def generated_pdus(seed: int) -> Iterator[bytes]:
    """Endless traffic that the far end can make again to check what arrives."""
    pool = random.Random(seed).randbytes(2 * STREAM_PDU_BYTES)
    for serial in count():
        start = serial % STREAM_PDU_BYTES
        yield serial.to_bytes(8) + pool[start : start + STREAM_PDU_BYTES - 8]


class PduQueue:
    """A bounded queue between threads. It is also a PduSource."""

    _BOOKKEEPING_BYTES = 64

    def __init__(self, capacity_bytes: int = 1 << 22) -> None:
        self.on_change: Callable[[], None] = lambda: None
        """Called when a reader that found nothing should look again."""
        self.largest_bytes = MAX_PDU_BYTES
        self.dropped = 0
        """PDUs that it took, and let go of."""
        self._pdus: deque[bytes] = deque()
        self._room = capacity_bytes
        self._closed = False
        self._failure: Exception | None = None
        self._changed = threading.Condition()

    def offer(self, pdu: bytes, wait_s: float | None = 0) -> bool:
        """False if there is no room within `wait_s`."""
        if not 1 <= len(pdu) <= self.largest_bytes:
            raise ValueError(f"a PDU must have 1 to {self.largest_bytes} bytes, not {len(pdu)}")
        cost = len(pdu) + self._BOOKKEEPING_BYTES
        with self._changed:
            if not self._changed.wait_for(lambda: self._room >= cost, wait_s):
                return False
        self.put(pdu)
        return True

    def put(self, pdu: bytes) -> None:
        """Whether there is room or not. Only one thread may write."""
        with self._changed:
            self._room -= len(pdu) + self._BOOKKEEPING_BYTES
            self._pdus.append(pdu)
            was_empty = len(self._pdus) == 1
        if was_empty:
            self.on_change()

    def close(self, failure: Exception | None = None) -> None:
        """The reader gets the end after the last PDU, or else `failure`."""
        self._failure = failure
        self._closed = True
        self.on_change()

    def pull(self) -> bytes | None:
        with self._changed:
            if not self._pdus:
                if self._failure:
                    raise self._failure
                return b"" if self._closed else None
            pdu = self._pdus.popleft()
            self._room += len(pdu) + self._BOOKKEEPING_BYTES
            self._changed.notify()
            return pdu


class PacketQueue(PduQueue):
    """Bounded by time too: an arrival pushes out what has waited longer than `limit_s`.

    With `patience_s`, that starts only once arrivals have found the queue standing for so long
    while the link was taking packets. So a finite burst, or one that waits for a receiver, is kept.
    """

    def __init__(self, limit_s: float, patience_s: float = 0.0) -> None:
        super().__init__()
        self._limit_s, self._patience_s = limit_s, patience_s
        self._arrivals: deque[float] = deque()
        self._pulled_at = self._found_standing_at = -math.inf
        self._standing_since = 0.0

    def offer(self, pdu: bytes, wait_s: float | None = 0) -> bool:
        now = time.monotonic()
        with self._changed:
            if self._arrivals and now - self._arrivals[0] > self._limit_s:
                recent = now - min(self._found_standing_at, self._pulled_at) < self._patience_s
                self._standing_since = self._standing_since if recent else now
                self._found_standing_at = now
                if now - self._standing_since >= self._patience_s:
                    self._drop_stale(now)
        return super().offer(pdu, wait_s)

    def put(self, pdu: bytes) -> None:
        with self._changed:
            self._arrivals.append(time.monotonic())
        super().put(pdu)

    def pull(self) -> bytes | None:
        with self._changed:
            self._pulled_at = time.monotonic()
            if not self._patience_s:
                self._drop_stale(self._pulled_at)
            if pdu := super().pull():
                self._arrivals.popleft()
            return pdu

    def _drop_stale(self, now: float) -> None:
        # The newest stays, so that a lone packet is never lost to a slow link.
        while len(self._pdus) > 1 and now - self._arrivals[0] > self._limit_s:
            super().pull()
            self._arrivals.popleft()
            self.dropped += 1
