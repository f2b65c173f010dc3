# SPDX-License-Identifier: GPL-3.0-or-later
"""What the dashboard shows, gathered from the receiver's detections."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..config.waveform import Waveform

POINT_FRAMES = 50
POINTS = 200
TIMELINE_FRAMES = 48
DENSITY_BINS, DENSITY_REACH = 128, 1.5
_DENSITY_MEMORY = 0.97
_RECENT_POINTS = 20


class Fate(Enum):
    PASSED = "passes at once"
    FAILED = "fails, and is kept"
    SHORT = "combined, still short"
    COMBINED = "passes by combining"


class Event(NamedTuple):
    slot: int
    process: int
    fate: Fate
    since: int
    """The slot of the block's event before this one."""


@dataclass
class Stretch:
    """POINT_FRAMES frames."""

    sinrs_db: defaultdict[int, list[float]] = field(default_factory=lambda: defaultdict(list))
    snrs_db: list[float] = field(default_factory=list)
    delays: list[int] = field(default_factory=list)
    """In frames, of the blocks that passed."""
    decoded_bytes: int = 0
    given_up: int = 0


class _Block(NamedTuple):
    sequence: int
    first_slot: int
    last_slot: int
    passed: bool


class History:
    def __init__(self, link: Waveform) -> None:
        self.slot = 0
        self.stretches: deque[Stretch] = deque([Stretch()], maxlen=POINTS + 1)
        self.events: deque[Event] = deque(maxlen=32 * TIMELINE_FRAMES)
        self.densities: dict[tuple[int, int], NDArray[np.float64]] = {}
        """By layer and bits per symbol, [I, Q]."""
        self.latest: _core.Detection | None = None
        self._frame_s = link.frame_duration_s
        self._blocks: dict[int, _Block] = {}

    def add(self, detection: _core.Detection) -> None:
        before, self.slot = self.slot, self.slot + 1 + detection.passed_over
        for _ in range(min(self.slot // POINT_FRAMES - before // POINT_FRAMES, POINTS)):
            self.stretches.append(Stretch())
        if not detection.heard:
            return
        self.latest, stretch = detection, self.stretches[-1]
        stretch.snrs_db.append(detection.snr_db)
        for layer, sinr_db in enumerate(detection.post_sinr_db):
            stretch.sinrs_db[layer].append(sinr_db)
        for process, sequence, _, ack, payload in detection.outcomes:
            self._follow(process, sequence, ack, len(payload))
        for process, payload in detection.late_blocks.items():
            if block := self._blocks.get(process):
                self._follow(process, block.sequence, True, len(payload))
        for layers, bits_per_symbol, symbols in detection.constellations:
            own = [layer for layer in range(layers.bit_length()) if layers >> layer & 1]
            for rank, layer in enumerate(own):
                self._scatter(layer, bits_per_symbol, symbols[rank :: len(own)])

    def _follow(self, process: int, sequence: int, ack: bool, decoded_bytes: int) -> None:
        block, stretch = self._blocks.get(process), self.stretches[-1]
        if block is None or block.sequence != sequence:
            stretch.given_up += bool(block and not block.passed)
            block = _Block(sequence, self.slot, self.slot, False)
        elif block.passed:
            return
        if block.first_slot == self.slot:
            fate = Fate.PASSED if ack else Fate.FAILED
        else:
            fate = Fate.COMBINED if ack else Fate.SHORT
        self.events.append(Event(self.slot, process, fate, block.last_slot))
        self._blocks[process] = _Block(sequence, block.first_slot, self.slot, ack)
        stretch.decoded_bytes += decoded_bytes
        stretch.delays += [self.slot + 1 - block.first_slot] * ack

    def _scatter(self, layer: int, bits_per_symbol: int, symbols: NDArray[np.complex64]) -> None:
        limits = [(-DENSITY_REACH, DENSITY_REACH)] * 2
        counts = np.histogram2d(symbols.real, symbols.imag, DENSITY_BINS, limits)[0]
        for (own, _), density in self.densities.items():
            density *= _DENSITY_MEMORY if own == layer else 1
        self.densities[layer, bits_per_symbol] = (
            self.densities.get((layer, bits_per_symbol), 0) + counts
        )

    def usual_modulation(self, layer: int) -> int | None:
        weights = Counter(
            {bits: int(d.sum()) for (own, bits), d in self.densities.items() if own == layer}
        )
        return weights.most_common(1)[0][0] if weights else None

    @property
    def finished(self) -> list[Stretch]:
        return list(self.stretches)[:-1]

    def goodputs_mbps(self) -> list[float]:
        return [
            8e-6 * each.decoded_bytes / (POINT_FRAMES * self._frame_s) for each in self.finished
        ]

    def readouts(self) -> tuple[float | None, ...]:
        """Of the last second or so: goodput in Mb/s, SNR in dB, delay in ms, and loss in
        percent.
        """
        recent = self.finished[-_RECENT_POINTS:]
        snrs_db = [snr_db for each in recent for snr_db in each.snrs_db]
        delays = [delay for each in recent for delay in each.delays]
        given_up = sum(each.given_up for each in recent)
        return (
            float(np.mean(self.goodputs_mbps()[-_RECENT_POINTS:])) if recent else None,
            float(np.mean(snrs_db)) if snrs_db else None,
            1e3 * self._frame_s * float(np.mean(delays)) if delays else None,
            100 * given_up / (given_up + len(delays)) if given_up or delays else None,
        )
