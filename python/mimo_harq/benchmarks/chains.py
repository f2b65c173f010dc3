# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole chains."""

import resource
import time
from collections.abc import Iterator

from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.transfers import Transfer
from ..simulation.runs import Method, Point, measure_run
from .measure import Measurement


def loopback(frames: int) -> Iterator[Measurement]:
    """Both ends and the channel as flowgraphs over ZMQ, with the default settings."""
    link, channel = LinkConfig(), ChannelConfig()
    source = IteratorSource(generated_pdus(channel.seed))
    result = Transfer(link, channel, 0).loopback([source], [TrafficCheck(channel.seed)], frames)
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
