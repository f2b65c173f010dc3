# SPDX-License-Identifier: GPL-3.0-or-later
"""A point of a curve is made of independent runs, which are what the workers get."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..channels.measured import fit_capture
from ..config.channel import ChannelConfig
from ..config.parsing import Integer, OneOf, boolean
from ..config.settings import parse_fields, setting
from ..delivery.sources import IteratorSource, generated_pdus
from ..link_config import LinkConfig
from ..samples.sigmf import companions
from ..schemes.registry import for_scheme, scheme_file
from .air_loop import AirLoop
from .loop import LinkLoop
from .meter import Meter, Tally

_SHORTEST_BATCH_FRAMES = 50
_DOPPLER_CYCLES_PER_BATCH = 1
_SNAPSHOTS_PER_BATCH = 20
_RUN_STREAM = 1000


@dataclass(frozen=True, kw_only=True)
class Method:
    """How to simulate."""

    frames: int = setting(2000, Integer(1, 10**9), "Frames at each point, at most.")
    errors: int = setting(
        0, Integer(0, 10**9), "Stop a point at this many initial block errors; 0 never does."
    )
    csi: str = setting(
        "estimated",
        OneOf(("estimated", "perfect"), "csi"),
        "The receiver's channel knowledge: estimated or perfect.",
    )
    domain: str = setting(
        "auto",
        OneOf(("auto", "time", "frequency"), "domain"),
        "time runs the whole waveform; frequency skips it; auto skips it if csi is perfect.",
    )
    feedback: str = setting(
        "zmq",
        OneOf(("zmq", "air"), "feedback"),
        "zmq takes no air time; air takes turns with the data, and frames then counts all slots.",
    )
    run_frames: int = setting(
        2000, Integer(1, 10**6), "Frames in each of a point's independent runs."
    )
    detector_ber: bool = setting(
        False, boolean, "Count the detector's own wrong bits too, in its last pass."
    )
    warm_up: int = setting(0, Integer(0, 10**6), "Frames before each run that are not measured.")

    def __post_init__(self) -> None:
        parse_fields(self)


@dataclass(frozen=True)
class Point:
    link: LinkConfig
    channel: ChannelConfig
    method: Method
    swept: tuple[tuple[str, Any], ...] = ()
    """The settings and options that a sweep has varied, with their values here."""

    @property
    def time_domain(self) -> bool:
        if self.method.domain != "auto":
            return self.method.domain == "time"
        offsets = self.channel.cfo or self.channel.sfo or self.channel.delay
        return self.method.csi == "estimated" or bool(offsets) or self.channel._is_impaired

    @property
    def run_count(self) -> int:
        return math.ceil(self.method.frames / self.method.run_frames)

    def run(self, index: int, errors: int = 0) -> "Point":
        """The point that is just this run. Run 0 has the seed itself, as the loopback does."""
        method = self.method
        frames = min(method.run_frames, method.frames - index * method.run_frames)
        channel = self.channel.independent(index * _RUN_STREAM)
        return Point(
            self.link, channel, replace(method, frames=frames, run_frames=frames, errors=errors)
        )

    def places(self) -> dict[str, str]:
        """Where the user's files are, by the names that the settings give them."""
        link = for_scheme(self.link)
        names = [link.beta_file, *map(str, link.options.values())]
        names += [name for name in (link.detector, link.estimator, link.code) if "." in name]
        named = [name for name in names if os.path.isfile(name)] + self.channel._files()  # noqa: PTH113
        places = {name: os.path.normpath(Path(name).absolute()) for name in named}
        return places | ({link.scheme: str(path)} if (path := scheme_file(link.scheme)) else {})

    def files(self) -> list[Path]:
        """The user's files on which its result depends."""
        paths = list(map(Path, self.places().values()))
        beside = [path.with_suffix(".json") for path in paths if path.suffix == ".so"]
        beside += [each for path in paths for each in companions(path)]
        return [path for path in paths + beside if path.is_file()]

    def new_loop(self) -> LinkLoop | AirLoop:
        sources = [
            IteratorSource(generated_pdus(self.channel.seed)) for _ in range(self.link.users)
        ]
        if self.method.feedback == "air":
            if self.method.csi == "perfect" or not self.time_domain:
                raise ValueError("feedback over the air needs estimated csi, and the time domain")
            if self.method.detector_ber:
                raise ValueError("detector_ber cannot be counted with feedback over the air")
            return AirLoop(
                self.link, self.channel, sources, self.method.warm_up + self.method.frames
            )
        return LinkLoop(
            self.link,
            self.channel,
            sources,
            self.method.warm_up + self.method.frames,
            time_domain=self.time_domain,
            perfect=self.method.csi == "perfect",
            posterior=self.method.detector_ber,
        )

    def batch_frames(self) -> float:
        """How long the channel takes to forget."""
        name = self.channel.channel
        if name in ("awgn", "block-rayleigh"):
            frames = 0.0
        elif not self.channel.is_measured:
            cycles_per_frame = self.channel.doppler * self.link.frame_duration_s
            frames = _DOPPLER_CYCLES_PER_BATCH / cycles_per_frame if cycles_per_frame else math.inf
        else:
            frames = _SNAPSHOTS_PER_BATCH * fit_capture(name, self.link).hold_frames
        return max(frames, _SHORTEST_BATCH_FRAMES)


def measure_run(run: Point, loggers: Sequence[Callable[[Any], None]] = ()) -> Tally:
    """Each of `loggers` is given each end of the link."""
    method, loop = run.method, run.new_loop()
    for logger in loggers:
        for end in (loop.transmitter, *loop.receivers):
            logger(end)
    batches = min(max(int(method.frames / run.batch_frames()), 1), 20)
    meter = Meter(run.link, loop, method.warm_up, method.frames, batches, method.detector_ber)
    while grant := loop.next_grant():
        meter.sent(grant)
        for arrival in loop.send(grant):
            meter.arrived(arrival)
        if 0 < method.errors <= meter.first_errors:
            return meter.tally
    meter.close()
    return meter.tally
