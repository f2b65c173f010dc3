# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of one simulated point."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..link.results import FORMAT_VERSION
from .intervals import Interval, ratio_interval
from .meter import Tally
from .runs import Point

# Each figure is a ratio of two counts.
RATIOS = {
    "goodput_bps": ("payload_bits", "frames"),
    "spectral_efficiency": ("payload_bits", "data_elements"),
    "block_efficiency": ("block_bits", "data_elements"),
    "first_error_rate": ("first_errors", "first_tries"),
    "residual_error_rate": ("undecoded", "ended_blocks"),
    "ber": ("first_bit_errors", "first_bits"),
    "residual_ber": ("residual_bit_errors", "ended_bits"),
    "frame_error_rate": ("failed_frames", "data_frames"),
    "net_efficiency": ("payload_bits", "frames"),
    "detector_ber": ("detector_bit_errors", "detector_bits"),
}
ERROR_RATES = (
    "first_error_rate",
    "residual_error_rate",
    "ber",
    "residual_ber",
    "frame_error_rate",
    "detector_ber",
)


class SimulationResult:
    """result["goodput_bps"] gives any key of as_json(), or a swept setting;
    docs/simulator.md lists them."""

    def __init__(self, point: Point, tallies: Sequence[Tally], capacity: float) -> None:
        self.link, self.channel = point.link, point.channel
        self._point = point
        self._capacity = capacity
        self._target: dict[str, Any] | None = None
        self._batches = [batch for tally in tallies for batch in tally.batches if batch["frames"]]
        self._totals = sum(self._batches, Counter[str]())
        self._histograms = {
            name: sum((tally.histograms[name] for tally in tallies), Counter[int]())
            for name in ("transmissions", "delay_frames", "failed_streams", "user_bits")
        }

    def __getitem__(self, key: str) -> Any:
        if key in RATIOS:
            return self._ratio(key)
        return (dict(self._point.swept) | self.as_json())[key]

    def interval(self, key: str) -> Interval | None:
        """The 95% interval of a rate; None if the run is too short for its fading."""
        interval = ratio_interval(*(self._counts(name) for name in RATIOS[key]))
        if interval is None:
            return None
        low, high = (self._unit(key) * end for end in interval)
        if key in ERROR_RATES:
            # With no error seen, the rule of three on the blocks is all that can be said.
            high = min(high or 3 / max(self._totals["first_tries"], 1), 1)
        return low, high

    def gain_over(
        self, other: "SimulationResult", key: str = "spectral_efficiency"
    ) -> tuple[float, Interval | None]:
        """The ratio of two throughputs. On one seed they share fades, which narrows it."""
        ours, theirs = (result._counts(RATIOS[key][0]) for result in (self, other))
        gain = self[key] / other[key] if other[key] else float("inf")
        interval = ratio_interval(ours, theirs) if len(ours) == len(theirs) and any(ours) else None
        if interval is None:
            return gain, None
        scale = gain * sum(theirs) / sum(ours)
        return gain, (interval[0] * scale, interval[1] * scale)

    def as_json(self) -> dict[str, Any]:
        link, totals = self.link, self._totals
        air_time_s = totals["frames"] * link.frame_duration_s
        keys = [key for key in RATIOS if key != "detector_ber" or self._point.method.detector_ber]
        delays = self._histograms["delay_frames"]
        mean_delay = sum(d * n for d, n in delays.items()) / delays.total() if delays else None
        return {
            "version": FORMAT_VERSION,
            "scheme": link.scheme,
            "detector": link.detector,
            "antennas": link.antennas,
            "channel": self.channel.channel,
            "csi": self._point.method.csi,
            "feedback": self._point.method.feedback,
            "domain": "time" if self._point.time_domain else "frequency",
            "snr_db": self.channel.snr,
            "seed": self.channel.seed,
            "sweep": dict(self._point.swept),
            "target": self._target,
            "frames": totals["frames"],
            **{key: self._ratio(key) for key in keys},
            "capacity": self._capacity,
            **{key: totals[key] for key in ("retransmissions", "dropped", "missed_frames")},
            "mean_delay_s": mean_delay and mean_delay * link.frame_duration_s,
            "p99_delay_s": _percentile(delays, 0.99) * link.frame_duration_s if delays else None,
            "transmissions": self._shares("transmissions")[1:],
            "failed_streams": self._shares("failed_streams"),
            "user_goodput_bps": [
                self._histograms["user_bits"][user] / (air_time_s or 1)
                for user in range(link.users)
            ],
            "intervals": {key: self.interval(key) for key in keys},
        }

    def _counts(self, name: str) -> list[int]:
        return [batch[name] for batch in self._batches]

    def _unit(self, key: str) -> float:
        if key == "net_efficiency":
            return 1 / (self.link.frame_duration_s * self.link._occupied_bandwidth_hz)
        return 1 / self.link.frame_duration_s if key == "goodput_bps" else 1

    def _ratio(self, key: str) -> float:
        top, bottom = (self._totals[name] for name in RATIOS[key])
        return self._unit(key) * top / max(bottom, 1)

    def _shares(self, name: str) -> list[float]:
        counts = self._histograms[name]
        return [counts[value] / counts.total() for value in range(max(counts, default=-1) + 1)]


def _percentile(counts: Counter[int], share: float) -> int:
    rest = (1 - share) * counts.total()
    for value in sorted(counts, reverse=True):
        if (rest := rest - counts[value]) < 0:
            break
    return value
