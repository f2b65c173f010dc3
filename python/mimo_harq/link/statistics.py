# SPDX-License-Identifier: GPL-3.0-or-later
"""Counters."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ..adaptation.mcs import MODULATION_NAMES
from .air import AirStatistics


@dataclass(slots=True)
class StreamStatistics:
    """For the transport blocks whose first layer is the same."""

    first_tries: int = 0
    """Those whose result is known."""
    first_errors: int = 0
    retransmissions: int = 0
    dropped: int = 0
    mcs_use: Counter[tuple[int, float]] = field(default_factory=Counter)
    """New blocks by bits per symbol and code rate."""

    @property
    def first_error_rate(self) -> float:
        return self.first_errors / max(self.first_tries, 1)

    @property
    def usual_mcs(self) -> str | None:
        if not self.mcs_use:
            return None
        bits_per_symbol, code_rate = max(self.mcs_use, key=self.mcs_use.__getitem__)
        return f"{MODULATION_NAMES[bits_per_symbol]} {code_rate:.2f}"


@dataclass(slots=True)
class LinkStatistics:
    frames: int = 0
    data_elements: int = 0
    """In those frames, all layers counted as one."""
    missed_frames: int = 0
    """The receiver found no header."""
    lost_reports: int = 0
    ignored_reports: int = 0
    """Late, repeated, malformed or from another link."""
    streams: defaultdict[int, StreamStatistics] = field(
        default_factory=lambda: defaultdict(StreamStatistics)
    )
    air: AirStatistics = field(default_factory=AirStatistics)

    @property
    def first_error_rate(self) -> float:
        streams = list(self.streams.values())
        tries = sum(stream.first_tries for stream in streams)
        return sum(stream.first_errors for stream in streams) / max(tries, 1)

    @property
    def retransmissions(self) -> int:
        return sum(stream.retransmissions for stream in list(self.streams.values()))

    @property
    def dropped(self) -> int:
        return sum(stream.dropped for stream in list(self.streams.values()))
