# SPDX-License-Identifier: GPL-3.0-or-later
"""Feedback messages as bytes. docs/formats.md has the layout."""

import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from ..delivery.wire import OFFSET_MODULUS
from ..records import DeliveryStatus, Report
from . import extras

MAX_MESSAGE_BYTES = 1 << 16
FRAME_MODULUS = 1 << 16
CQI_LOWEST_DB = -20.0
CQI_STEP_DB = 0.25

_MAGIC = b"MH"
_VERSION = 1
_HEAD = struct.Struct(">2sBBBII")
_REPORT = struct.Struct(">HHBBB")
_CRC_BYTES = 4
_HAS_STATUS = 0x80
_MORE_HELD = 0x40


class Kind(IntEnum):
    REPORT = 0
    SILENCE = 1
    """A frame's worth of samples held no header."""
    ERASED = 2
    """A simulated fault took the report. Saying so keeps a lock-step run free of timeouts."""


class Feedback(NamedTuple):
    kind: Kind
    user: int
    session: int
    """Drawn when the receiver starts, so that `serial` may begin again."""
    serial: int
    report: Report | None = None


def cqi_of(sinr_db: float) -> int:
    return min(max(round((sinr_db - CQI_LOWEST_DB) / CQI_STEP_DB), 0), 255)


def sinr_db_of(cqi: int) -> float:
    return CQI_LOWEST_DB + CQI_STEP_DB * cqi


def pack(message: Feedback) -> bytes:
    kind, user, session, serial, report = message
    body = _HEAD.pack(_MAGIC, _VERSION, kind, user, session, serial % (1 << 32))
    if report is not None:
        body += _pack_report(report)
    return body + zlib.crc32(body).to_bytes(_CRC_BYTES)


def unpack(data: bytes) -> Feedback:
    """Raises ValueError for anything but a whole message of this version."""
    body = data[:-_CRC_BYTES]
    if len(body) < _HEAD.size or not body.startswith(_MAGIC):
        raise ValueError("not a feedback message")
    _, version, kind, user, session, serial = _HEAD.unpack_from(body)
    if zlib.crc32(body) != int.from_bytes(data[-_CRC_BYTES:]):
        raise ValueError("a damaged feedback message")
    if version != _VERSION:
        raise ValueError(f"feedback of version {version}; this release reads {_VERSION}")
    report = _unpack_report(body[_HEAD.size :], user) if kind == Kind.REPORT else None
    return Feedback(Kind(kind), user, session, serial, report)


def _pack_report(report: Report) -> bytes:
    flags = 0
    offsets = []
    if status := report.delivery:
        flags = _HAS_STATUS | _MORE_HELD * status.more_held | len(status.held)
        offsets = [status.next_offset, *(edge for held in status.held for edge in held)]
    counts = len(report.acks), len(report.post_sinr_db), flags
    return b"".join(
        (
            _REPORT.pack(report.epoch, report.frame % FRAME_MODULUS, *counts),
            bytes(report.acks),
            bytes(report.acks.values()),
            bytes(map(cqi_of, report.post_sinr_db)),
            *((offset % OFFSET_MODULUS).to_bytes(3) for offset in offsets),
            extras.pack(report),
        )
    )


def _unpack_report(body: bytes, user: int) -> Report:
    if len(body) < _REPORT.size:
        raise ValueError("a report that is cut short")
    epoch, frame, ack_count, layers, flags = _REPORT.unpack_from(body)
    verdicts = _REPORT.size + ack_count
    qualities = verdicts + ack_count
    status = qualities + layers
    offset_count = 1 + 2 * (flags % _MORE_HELD) if flags & _HAS_STATUS else 0
    end = status + 3 * offset_count
    if len(body) < end:
        raise ValueError("a report whose length does not match its counts")
    delivery = None
    if offset_count:
        first, *edges = (int.from_bytes(body[at : at + 3]) for at in range(status, end, 3))
        held = tuple(zip(edges[::2], edges[1::2], strict=True))
        delivery = DeliveryStatus(first, held, bool(flags & _MORE_HELD))
    acks = zip(body[_REPORT.size : verdicts], map(bool, body[verdicts:qualities]), strict=True)
    sinr_db = tuple(map(sinr_db_of, body[qualities:status]))
    report = Report(frame, epoch, user, dict(acks), sinr_db, delivery)
    extras.unpack(body[end:], report)
    return report
