# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver at 30.72 MS/s, samples to bytes, with 16-QAM at rate 1/2 on each layer."""

import os
import random
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from gnuradio import gr

from .. import _core
from ..adaptation.mcs import Mcs
from ..blocks.message_block import MessageBlock
from ..blocks.signal_path import demodulator, detector
from ..blocks.wiring import connect_ports
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..flowgraphs.supervision import running
from ..link_config import LinkConfig
from ..records import Allocation, Grant, TransportBlock
from .measure import Measurement, describe
from .stages import timed_chain

_MCS = Mcs(4, 1 / 2)
_SEQUENCES = 16
_LOOP_FRAMES = 64
_WARM_UP_FRAMES = 16
_THRESHOLD_ERRORS = 0.1


def looped_grants(link: LinkConfig) -> list[Grant]:
    """In a loop, each is new to the receiver."""
    layers, draw = link.layer_count, random.Random(0).randbytes
    size = _MCS.payload_bytes(link.data_elements(layers))
    return [
        Grant(
            layers,
            [
                Allocation(
                    TransportBlock(draw(size), each, frame % _SEQUENCES),
                    _MCS.bits_per_symbol,
                    (each,),
                )
                for each in range(layers)
            ],
            frame=frame,
        )
        for frame in range(_LOOP_FRAMES)
    ]


def _receive(link: LinkConfig, channel: ChannelConfig, frames: int) -> tuple[list[float], float]:
    """The receiver's time for each frame, and the share of blocks that fail."""
    messages = [_core.grant_message(link._resources, grant) for grant in looped_grants(link)]
    chain, seconds, decoded = timed_chain(link, channel), [], 0
    for frame in range(_WARM_UP_FRAMES + frames):
        detections = chain.carry(messages[frame % _LOOP_FRAMES])
        if frame >= _WARM_UP_FRAMES:
            seconds.append(sum(chain.seconds[-2:]))
            decoded += sum(map(_decoded_blocks, detections))
    return seconds, 1 - decoded / (frames * link.layer_count)


def _decoded_blocks(message: object) -> int:
    detection = _core.detection_of(message)
    return sum(bool(outcome[4]) for outcome in detection.outcomes) if detection else 0


def near_threshold(link: LinkConfig) -> ChannelConfig:
    """The lowest SNR, in quarter decibels, at which nine blocks in ten pass."""
    channels = (ChannelConfig(channel="awgn", snr=snr_db) for snr_db in count(6, 0.25))
    return next(each for each in channels if _receive(link, each, 48)[1] <= _THRESHOLD_ERRORS)


def on_one_core(antennas: str, frames: int) -> Iterator[Measurement]:
    link = LinkConfig(antennas=antennas, rate=30.72e6)
    channel = near_threshold(link)
    seconds, errors = _receive(link, channel, frames)
    name = f"receiver, {describe(link)}, {channel.snr:g} dB"
    yield Measurement(f"{name}, a frame on one core", 1e6 * float(np.mean(seconds)), "us")
    yield Measurement(f"{name}, 99.9th percentile", 1e6 * float(np.percentile(seconds, 99.9)), "us")
    yield Measurement(f"{name}, failed blocks", 100 * errors, "%")


class _Counter(MessageBlock):
    def __init__(self) -> None:
        super().__init__("counter")
        self.decoded: list[int] = []
        self.times: list[float] = []
        self.add_input("detections", self._count)

    def _count(self, message: object) -> None:
        self.decoded.append(_decoded_blocks(message))
        self.times.append(time.perf_counter())


def _as_blocks(
    link: LinkConfig, channel: ChannelConfig, frames: int, cores: list[int]
) -> tuple[float, float]:
    """The speed against real time on those cores, and the share of blocks that fail."""
    link, frame = replace(link, threads=len(cores)), link._frame_format()
    encoder, modulator = _core.FrameEncoder(frame), _core.Modulator(frame)
    sent = np.hstack([modulator.modulate(encoder.encode(grant)) for grant in looped_grants(link)])
    heard = _core.ChannelModel(channel_spec(link, channel)).propagate(
        np.hstack([sent, sent[:, :1024]])
    )

    graph, counter = gr.top_block(), _Counter()
    first, second = demodulator(link), detector(link)
    source = _core.make_sample_loop(
        heard[:, : sent.shape[1]], (_WARM_UP_FRAMES + frames) * link.frame_samples
    )
    connect_ports(graph, link.rx_antennas, source, first)
    graph.msg_connect(first, "frames", second, "frames")
    graph.msg_connect(second, "detections", counter, "detections")
    for block in source, first, second, counter:
        block.set_processor_affinity(cores)
    with running(graph):
        counter.stopped.wait()
    times = counter.times[_WARM_UP_FRAMES:]
    speed = (len(times) - 1) * link.frame_duration_s / (times[-1] - times[0])
    return speed, 1 - float(np.mean(counter.decoded)) / link.layer_count


def as_blocks(antennas: str, frames: int) -> Iterator[Measurement]:
    """In a flowgraph, on every core."""
    link, cores = LinkConfig(antennas=antennas, rate=30.72e6), sorted(os.sched_getaffinity(0))
    channel = near_threshold(link)
    speed, errors = _as_blocks(link, channel, frames, cores)
    name = f"receiver, {describe(link)}, {channel.snr:g} dB, as blocks"
    yield Measurement(name, speed, "x real time")
    yield Measurement(f"{name}, failed blocks", 100 * errors, "%")


def on_two_cores(frames: int, rounds: int) -> Iterator[Measurement]:
    """Against one. They take turns, so a busy host slows them alike."""
    link, cores = LinkConfig(antennas="4x4", rate=15.36e6), sorted(os.sched_getaffinity(0))
    channel = near_threshold(link)
    speeds = [
        [_as_blocks(link, channel, frames, cores[:n])[0] for n in (1, 2)] for _ in range(rounds)
    ]
    ratio = float(np.median([two / one for one, two in speeds]))
    yield Measurement(f"receiver, {describe(link)}, two cores against one", ratio, "x")
