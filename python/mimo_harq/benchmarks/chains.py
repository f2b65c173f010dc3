# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole chains."""

import os
import resource
import time
from collections.abc import Iterator
from pathlib import Path

from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..delivery.sources import IteratorSource, PduQueue, generated_pdus
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.transfers import Transfer
from ..flowgraphs.watching import Watcher
from ..link.results import RunResult
from ..link_config import LinkConfig
from ..radio.virtual import DEVICE_TYPE
from ..recordings.outputs import Output
from ..simulation.runs import Method, Point, measure_run
from .measure import Measurement, describe

_SEARCHING_THREADS = ("demodulator", "usrp_source")
_IDLE_WARM_UP_S = 0.5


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


def _virtual_radio() -> RadioConfig:
    return RadioConfig(device=f"type={DEVICE_TYPE},air=bench-{os.getpid()}", freq=2.45e9)


def real_time(seconds: float) -> Iterator[Measurement]:
    """Both ends and the virtual USRP in one process, through the stock gr-uhd blocks."""
    link = LinkConfig(rate=3.84e6)
    result = _run(link, round(seconds / link.frame_duration_s), _virtual_radio())
    counters, name = result.radio or {}, f"virtual USRP, {describe(link)}"
    late = counters["late_bursts"] + counters["skipped_slots"]
    yield Measurement(f"{name}, late or skipped bursts", 100 * late / result.statistics.frames, "%")
    yield Measurement(
        f"{name}, frames shed", 100 * counters["shed_frames"] / result.statistics.frames, "%"
    )
    yield Measurement(
        f"{name}, median HARQ round trip", 1e3 * counters["median_round_trip_s"], "ms"
    )
    yield from idle(min(seconds, 3), _virtual_radio())


def _cpu_seconds() -> float:
    """Of this process, but for the threads that take in a radio's samples and search them."""
    searching_ns = sum(
        int((thread / "schedstat").read_text().split()[0])
        for thread in Path("/proc/self/task").iterdir()
        if (thread / "comm").read_text().startswith(_SEARCHING_THREADS)
    )
    return time.process_time() - searching_ns / 1e9


def idle(seconds: float, radio: RadioConfig | None = None) -> Iterator[Measurement]:
    """A loopback whose source has nothing to send."""
    source, times = PduQueue(), list[float]()
    readings: list[tuple[float, float]] = []

    def watch(*_: object) -> None:
        times.append(now := time.monotonic())
        if len(readings) < 2 and now - times[0] > _IDLE_WARM_UP_S + seconds * len(readings):
            readings.append((now, _cpu_seconds()))
            if len(readings) == 2:
                source.close()

    transfer = Transfer(LinkConfig(), ChannelConfig(), Watcher(10, watch), radio or RadioConfig())
    transfer.loopback([source], [Output()], None)
    (first_s, first_cpu_s), (last_s, last_cpu_s) = readings
    name = "idle on the virtual USRP, the search aside" if radio else "idle over ZMQ"
    yield Measurement(name, 100 * (last_cpu_s - first_cpu_s) / (last_s - first_s), "% of a core")


def loopback(frames: int) -> Iterator[Measurement]:
    """Both ends and the channel as flowgraphs over ZMQ, with the default settings."""
    for rate in (7.68e6, 15.36e6):
        link = LinkConfig(rate=rate)
        speed = _run(link, frames).realtime_factor or 0
        yield Measurement(
            f"loopback, {describe(link)}, {ChannelConfig().snr:g} dB", speed, "x real time"
        )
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
