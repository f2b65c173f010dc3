# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver has found in the air besides the link, and what to tell the user."""

from dataclasses import dataclass, field
from itertools import groupby
from operator import add
from typing import Any

from ..config.waveform import Waveform
from ..records import Report

_NOTABLE_DB = 6.0
_BELOW_PEAK_DB = 15.0
"""The FFT leaks a strong emitter into its neighbours, which are not worth naming."""
_NOTABLE_FRAME_SHARE = 0.2
_NOTABLE_SYMBOL_SHARE = 0.02
_MOST_RANGES = 3


@dataclass(slots=True)
class AirStatistics:
    mirrored: bool = False
    hit_symbols: int = 0
    interfered_frames: int = 0
    level_db_sums: list[float] = field(default_factory=list)
    """Over those frames, by sub-band."""

    def count(self, report: Report) -> None:
        self.hit_symbols += report.hit_symbols
        if levels_db := report.interference_db:
            if len(levels_db) != len(self.level_db_sums):
                self.interfered_frames, self.level_db_sums = 0, [0.0] * len(levels_db)
            self.interfered_frames += 1
            self.level_db_sums = list(map(add, self.level_db_sums, levels_db))

    def as_json(self, link: Waveform, frames: int) -> dict[str, Any]:
        return {
            "frame_share": min(self.interfered_frames / max(frames, 1), 1),
            "hit_symbol_share": self.hit_symbols / max(frames * link.symbols, 1),
            "bands": self._bands(link),
        }

    def _bands(self, link: Waveform) -> list[dict[str, float]]:
        """Runs of sub-bands that stand out, the strongest first."""
        levels_db = [total / self.interfered_frames for total in self.level_db_sums]
        least_db = max(_NOTABLE_DB, max(levels_db, default=0) - _BELOW_PEAK_DB)
        width_hz = link._occupied_bandwidth_hz / max(len(levels_db), 1)
        runs = groupby(range(len(levels_db)), lambda band: levels_db[band] >= least_db)
        bands = [
            {
                "low_hz": (run[0] - len(levels_db) / 2) * width_hz,
                "high_hz": (run[-1] + 1 - len(levels_db) / 2) * width_hz,
                "level_db": max(levels_db[band] for band in run),
            }
            for run in (list(group) for notable, group in runs if notable)
        ]
        return sorted(bands, key=lambda band: -band["level_db"])

    def findings(self, link: Waveform, frames: int) -> list[str]:
        found, causes = self.as_json(link, frames), []
        if found["frame_share"] > _NOTABLE_FRAME_SHARE:
            causes += [
                f"{band['level_db']:.0f} dB above the noise from {band['low_hz'] / 1e6:+.2f} "
                f"to {band['high_hz'] / 1e6:+.2f} MHz"
                for band in found["bands"][:_MOST_RANGES]
            ]
        if found["hit_symbol_share"] > _NOTABLE_SYMBOL_SHARE:
            causes.append(f"bursts in {found['hit_symbol_share']:.0%} of the symbols")
        lines = [f"the link is limited by interference: {', '.join(causes)}"] if causes else []
        mirrored = "the spectrum is mirrored, as when I and Q are swapped; the receiver undoes that"
        return lines + [mirrored] * self.mirrored
