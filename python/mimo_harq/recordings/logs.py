# SPDX-License-Identifier: GPL-3.0-or-later
"""A per-frame log, and channel estimates, from a run."""

import io
import json
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..channels.capture_file import FORMAT_VERSION as CAPTURE_VERSION
from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter
from ..link_config import LinkConfig
from ..plug_ins.codes import libraries
from ..records import Code, Grant

FORMAT_VERSION = 1
_MAX_CHANNEL_BYTES = 1 << 26
_SUBCARRIERS_PER_BAND = 12


def _code_name(code: int) -> str:
    return libraries[code].name if code in libraries else Code(code).name.lower()


class FrameLog:
    """A line of JSON for each frame sent, and for each that a receiver heard or missed."""

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.lines = 0
        self._write = write
        self._lock = threading.Lock()

    def follow(self, end: LinkTransmitter | LinkReceiver) -> None:
        if isinstance(end, LinkTransmitter):
            end.observers.append(self._sent)
        else:
            end.observers.append(lambda detection: self._received(end.user, detection))

    def _sent(self, grant: Grant) -> None:
        blocks = [
            {
                "user": each.block.user,
                "process": each.block.process,
                "sequence": each.block.sequence,
                "transmission": each.block.transmissions,
                "payload_bytes": len(each.block.payload),
                "bits_per_symbol": each.bits_per_symbol,
                "layers": each.layers,
                "buffer_start": each.buffer_start,
                "code": _code_name(each.block.code),
                "power_db": each.power_db,
            }
            for each in grant.allocations
        ]
        self._line(
            event="sent", frame=grant.frame, cell=grant.cell, layers=grant.layers, blocks=blocks
        )

    def _received(self, user: int, detection: _core.Detection) -> None:
        if not detection.heard:
            self._line(event="silence", user=user)
            return
        self._line(
            event="received",
            user=user,
            frame=detection.frame,
            snr_db=round(detection.snr_db, 2),
            cfo_subcarriers=round(detection.cfo_subcarriers, 4),
            sfo_ppm=round(detection.sfo_ppm, 2),
            post_sinr_db=[round(sinr_db, 2) for sinr_db in detection.post_sinr_db],
            blocks=[{"process": o[0], "sequence": o[1], "ack": o[3]} for o in detection.outcomes],
            late_acks=list(detection.late_blocks),
            interference_db=[round(level_db, 1) for level_db in detection.interference_db],
            hit_symbols=detection.hit_symbols,
            mirrored=detection.mirrored,
        )

    def _line(self, **entry: Any) -> None:
        with self._lock:
            self.lines += 1
            self._write(json.dumps({"version": FORMAT_VERSION, **entry}).encode() + b"\n")


class ChannelLog:
    """The first receiver's soundings. When they reach 64 MiB, every second one is let go."""

    def __init__(self, link: LinkConfig) -> None:
        self._link = link
        self._snapshots: list[tuple[int, NDArray[np.complex64]]] = []
        self._slot = -1
        self._stride = 1

    def follow(self, end: LinkTransmitter | LinkReceiver) -> None:
        if isinstance(end, LinkReceiver) and not self._snapshots and self._slot < 0:
            self._slot = 0
            end.observers.append(self._note)

    def _note(self, detection: _core.Detection) -> None:
        self._slot += detection.passed_over
        if detection.heard and not (
            self._snapshots and self._slot - self._snapshots[-1][0] < self._stride
        ):
            self._snapshots.append((self._slot, sounding := detection.sounding))
            if len(self._snapshots) * (sounding.nbytes + 256) > _MAX_CHANNEL_BYTES:
                self._snapshots, self._stride = self._snapshots[::2], 2 * self._stride
        self._slot += 1

    def as_npz(self) -> bytes | None:
        """None if no frame was heard."""
        if not self._snapshots:
            return None
        slots, soundings = zip(*self._snapshots, strict=True)
        h, frame, file = np.array(soundings), self._link._frame_format(), io.BytesIO()
        tones = _SUBCARRIERS_PER_BAND * (np.arange(h.shape[1]) + 0.5) - frame.subcarriers / 2
        np.savez(
            file,
            version=CAPTURE_VERSION,
            h=h / np.sqrt(np.mean(np.abs(h) ** 2)),
            freq_hz=tones * self._link.rate / frame.fft_size,
            time_s=np.array(slots) * self._link.frame_duration_s,
        )
        return file.getvalue()
