# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole chains."""

import resource
from collections.abc import Iterator

from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.transfers import Transfer
from .measure import Measurement


def loopback(frames: int) -> Iterator[Measurement]:
    """Both ends and the channel as flowgraphs over ZMQ, with the default settings."""
    link, channel = LinkConfig(), ChannelConfig()
    source = IteratorSource(generated_pdus(channel.seed))
    result = Transfer(link, channel, 0).loopback(source, TrafficCheck(channel.seed), frames)
    name = f"loopback, {link.antennas} at {link.rate / 1e6:g} MS/s, {channel.snr:g} dB"
    yield Measurement(name, result.realtime_factor or 0, "x real time")
    peak_kib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    yield Measurement("loopback, peak memory", peak_kib * 1024 / 1e6, "MB")
