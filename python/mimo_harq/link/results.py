# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of a finished run."""

from dataclasses import asdict, dataclass
from typing import Any

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from .advice import radio_advice
from .statistics import LinkStatistics

FORMAT_VERSION = 1


@dataclass
class UserResult:
    payload_bytes: int
    lost_pdus: int | None = None
    sent_sha256: str | None = None
    received_sha256: str | None = None
    failure: str | None = None


@dataclass
class RunResult:
    link: LinkConfig
    channel: ChannelConfig | None
    """None on a real radio, and at one end of a link."""
    statistics: LinkStatistics
    users: list[UserResult]
    wall_time_s: float | None = None
    measured_snr_db: float | None = None
    radio: dict[str, float] | None = None
    """The counters of a run in real time."""
    blind: bool = False
    other_slots: int = 0
    """Those of reports and guards, with feedback over the air."""

    @property
    def payload_bytes(self) -> int:
        return sum(user.payload_bytes for user in self.users)

    @property
    def slots(self) -> int:
        """The frames, and the slots of a radio that could have carried one."""
        empty = sum((self.radio or {}).get(name, 0) for name in ("skipped_slots", "rested_slots"))
        return self.statistics.frames + int(empty) + self.other_slots

    @property
    def air_time_s(self) -> float:
        return self.slots * self.link.frame_duration_s

    @property
    def advice(self) -> str | None:
        return radio_advice(self.radio, self.slots, self.link) if self.radio else None

    @property
    def findings(self) -> list[str]:
        return self.statistics.air.findings(self.link, self.statistics.frames * len(self.users))

    @property
    def goodput_bps(self) -> float:
        return 8 * self.payload_bytes / self.air_time_s if self.air_time_s else 0.0

    @property
    def spectral_efficiency(self) -> float:
        return 8 * self.payload_bytes / max(self.statistics.data_elements, 1)

    @property
    def realtime_factor(self) -> float | None:
        return self.air_time_s / self.wall_time_s if self.wall_time_s else None

    def as_json(self) -> dict[str, Any]:
        statistics = self.statistics
        return {
            "version": FORMAT_VERSION,
            "scheme": None if self.blind else self.link.scheme,
            "detector": self.link.detector,
            "antennas": self.link.antennas,
            "channel": self.channel.channel if self.channel else None,
            "snr_db": self.channel.snr if self.channel else self.measured_snr_db,
            "seed": self.channel.seed if self.channel else None,
            "frames": statistics.frames,
            "payload_bytes": self.payload_bytes,
            "goodput_bps": self.goodput_bps,
            "spectral_efficiency": self.spectral_efficiency,
            "net_efficiency": self.goodput_bps / self.link._occupied_bandwidth_hz,
            "first_error_rate": statistics.first_error_rate,
            "retransmissions": statistics.retransmissions,
            "dropped": statistics.dropped,
            "missed_frames": statistics.missed_frames,
            "lost_reports": statistics.lost_reports,
            "realtime_factor": self.realtime_factor,
            "radio": self.radio,
            "advice": self.advice,
            "interference": statistics.air.as_json(self.link, statistics.frames * len(self.users)),
            "mirrored": statistics.air.mirrored,
            "users": list(map(asdict, self.users)),
            "streams": [
                {
                    "layer": layer,
                    "first_error_rate": stream.first_error_rate,
                    "retransmissions": stream.retransmissions,
                    "dropped": stream.dropped,
                    "usual_mcs": stream.usual_mcs,
                }
                for layer, stream in sorted(statistics.streams.items())
            ],
        }
