# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole chains."""

import os
import resource
import time
from collections.abc import Iterator

from ..blocks.virtual_usrp import DEVICE_TYPE
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..config.radio import RadioConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.transfers import Transfer
from ..flowgraphs.watching import Watcher
from ..link.results import RunResult
from ..simulation.runs import Method, Point, measure_run
from .measure import Measurement


def _run(link: LinkConfig, frames: int, radio: RadioConfig | None = None) -> RunResult:
    transfer = Transfer(link, ChannelConfig(), Watcher(10), radio or RadioConfig())
    return transfer.loopback([IteratorSource(generated_pdus(0))], [TrafficCheck(0)], frames)


def sustained_rate() -> float | None:
    """The highest of LTE's rates at which the default loopback keeps up with real time."""
    best = None
    for rate in (1.92e6, 3.84e6, 7.68e6, 15.36e6, 30.72e6):
        if (_run(LinkConfig(rate=rate), 400).realtime_factor or 0) < 1:
            break
        best = rate
    return best


def real_time(seconds: float) -> Iterator[Measurement]:
    """Both ends and the virtual USRP in one process, through the stock gr-uhd blocks."""
    link = LinkConfig(rate=3.84e6)
    radio = RadioConfig(device=f"type={DEVICE_TYPE},air=bench-{os.getpid()}", freq=2.45e9)
    result = _run(link, round(seconds / link.frame_duration_s), radio)
    counters, name = (
        result.radio or {},
        f"virtual USRP, {link.antennas} at {link.rate / 1e6:g} MS/s",
    )
    late = counters["late_bursts"] + counters["skipped_slots"]
    yield Measurement(f"{name}, late or skipped bursts", 100 * late / result.statistics.frames, "%")
    yield Measurement(
        f"{name}, frames shed", 100 * counters["shed_frames"] / result.statistics.frames, "%"
    )
    yield Measurement(
        f"{name}, median HARQ round trip", 1e3 * counters["median_round_trip_s"], "ms"
    )


def loopback(frames: int) -> Iterator[Measurement]:
    """Both ends and the channel as flowgraphs over ZMQ, with the default settings."""
    link, channel = LinkConfig(), ChannelConfig()
    result = _run(link, frames)
    name = f"loopback, {link.antennas} at {link.rate / 1e6:g} MS/s, {channel.snr:g} dB"
    yield Measurement(name, result.realtime_factor or 0, "x real time")
    peak_kib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    yield Measurement("loopback, peak memory", peak_kib * 1024 / 1e6, "MB")


def simulator(frames: int) -> Iterator[Measurement]:
    """On one core, without the time domain and with perfect channel knowledge."""
    link, channel = (
        LinkConfig(antennas="4x4", scheme="mmarq"),
        ChannelConfig(channel="rayleigh", snr=10),
    )
    started = time.thread_time()
    tally = measure_run(Point(link, channel, Method(frames=frames, csi="perfect")))
    megabits = sum(batch["payload_bits"] for batch in tally.batches) / 1e6
    yield Measurement(
        "simulator, 4x4 MMSE-SIC at 10 dB",
        megabits / (time.thread_time() - started),
        "Mb of payload/s",
    )
