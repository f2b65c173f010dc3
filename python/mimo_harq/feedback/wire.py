# SPDX-License-Identifier: GPL-3.0-or-later
"""Feedback messages as bytes. docs/formats.md has the layout."""

from enum import IntEnum
from typing import NamedTuple

from .. import _core
from ..records import Report

MAX_MESSAGE_BYTES = 1 << 16
FRAME_MODULUS = 1 << 16
SHEDDING = _core.SHEDDING


class Kind(IntEnum):
    REPORT = 0
    SILENCE = 1
    """A frame's worth of samples held no header."""
    ERASED = 2
    """A simulated fault took the report. Saying so keeps a lock-step run free of timeouts."""


class Feedback(NamedTuple):
    kind: int
    user: int
    session: int
    """Drawn when the receiver starts, so that `serial` may begin again."""
    serial: int
    report: Report | None = None
    settings: tuple[int, ...] = ()
    """Now and then: those of the receiver that both ends must share."""
    backlog: int = 0
    """Frames that wait at a receiver in real time; SHEDDING if it has had to drop some."""
    advice: tuple[float, int] | None = None
    """Now and then, from a receiver that reads version 2: its headers' SNR in dB, and the pilots
    that it wants."""


def pack(message: Feedback) -> bytes:
    return _core.pack_feedback(*message)


def unpack(data: bytes) -> Feedback:
    """Raises ValueError for anything but a whole message of this version."""
    return tuple.__new__(Feedback, _core.unpack_feedback(data, Report))
