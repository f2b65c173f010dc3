# SPDX-License-Identifier: GPL-3.0-or-later
"""Several reports in one control block. docs/formats.md has the layout."""

import struct
import zlib
from typing import NamedTuple

from .turns import Turns

REPORTS, MATRICES = 0, 1
SERIAL_MODULUS = 1 << 16
_HEAD = struct.Struct(">BHHbB4B")
_MESSAGE_HEAD_BYTES, _REPORT_HEAD_BYTES = 13, 6
_HAS_STATUS, _RANGES = 0x80, 0x3F
_CHANNEL_PART, _SETTINGS_PART, _BACKLOG_PART = 4, 7, 8
_LONG = 0x80


class Pieces(NamedTuple):
    """Of a feedback message."""

    entry: bytes
    status: bytes
    matrices: bytes


class Bundle(NamedTuple):
    awaited: int
    """The serial of the first report from the other end that has not arrived."""
    first: int
    snr_db: int
    backlog: int
    turns: Turns
    place: int
    """Of its frame in the sender's turn."""
    status: bytes
    entries: list[bytes]


def _status_bytes(flags: int) -> int:
    return 3 + 6 * (flags & _RANGES) if flags & _HAS_STATUS else 0


def _lists_end(entry: bytes) -> int:
    return _REPORT_HEAD_BYTES + 2 * entry[4] + entry[5]


def take_apart(message: bytes) -> Pieces:
    """Of a report that this end has made. One status can stand for those of all earlier ones."""
    body = message[_MESSAGE_HEAD_BYTES:-4]
    flags, lists_end = body[_REPORT_HEAD_BYTES], _lists_end(body) + 1
    place = lists_end + _status_bytes(flags)
    entry, status = (
        body[:_REPORT_HEAD_BYTES] + body[_REPORT_HEAD_BYTES + 1 : lists_end],
        body[lists_end:place],
    )
    matrices = b""
    while place < len(body):
        part = body[place : place + 3 + int.from_bytes(body[place + 1 : place + 3])]
        place += len(part)
        if part[0] == _CHANNEL_PART:
            matrices = part
        elif part[0] not in (_SETTINGS_PART, _BACKLOG_PART):
            entry += part
    return Pieces(entry, bytes([flags]) + status, matrices)


def put_together(pieces: Pieces, session: bytes, serial: int, backlog: int) -> bytes:
    entry, status, matrices = pieces
    message = b"MH\1\0\0" + session[:4] + (serial % 2**32).to_bytes(4)
    message += (
        entry[:_REPORT_HEAD_BYTES] + status[:1] + entry[_REPORT_HEAD_BYTES : _lists_end(entry)]
    )
    message += status[1:] + entry[_lists_end(entry) :] + matrices
    message += bytes([_BACKLOG_PART, 0, 1, backlog]) * bool(backlog)
    return message + zlib.crc32(message).to_bytes(4)


def entry_bytes(entry: bytes) -> int:
    return len(entry) + 1 + (len(entry) >= _LONG)


def empty_bytes(status: bytes) -> int:
    return _HEAD.size + len(status)


def pack(bundle: Bundle) -> bytes:
    awaited, first, snr_db, backlog, turns, place, status, entries = bundle
    head = _HEAD.pack(
        REPORTS, awaited % SERIAL_MODULUS, first % SERIAL_MODULUS, snr_db, backlog, *turns, place
    )
    sizes = (
        bytes([len(e)]) if len(e) < _LONG else (len(e) | _LONG << 8).to_bytes(2) for e in entries
    )
    return head + status + b"".join(map(bytes.__add__, sizes, entries))


def unpack(data: bytes) -> Bundle:
    """Raises ValueError unless it is whole."""
    if len(data) <= _HEAD.size:
        raise ValueError("it is damaged")
    _, awaited, first, snr_db, backlog, leader, follower, guard, place = _HEAD.unpack_from(data)
    end = _HEAD.size + 1 + _status_bytes(data[_HEAD.size])
    status, entries = data[_HEAD.size : end], []
    while end < len(data):
        start = end + 1 + (data[end] >= _LONG)
        end = start + (int.from_bytes(data[end:start]) & 0x7FFF)
        entries.append(entry := data[start:end])
        if len(entry) < _REPORT_HEAD_BYTES or len(entry) < _lists_end(entry):
            raise ValueError("it is damaged")
    if end > len(data) or not (leader and follower and guard):
        raise ValueError("it is damaged")
    return Bundle(
        awaited, first, snr_db, backlog, Turns(leader, follower, guard), place, status, entries
    )
