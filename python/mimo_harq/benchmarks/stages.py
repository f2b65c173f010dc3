# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a frame's time goes, with every stage taking its turn on one core."""

import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter
from .measure import Measurement, describe

STAGES = (
    "transmit control",
    "encoder",
    "modulator",
    "channel",
    "demodulator",
    "detector",
    "receive control",
)
_WARM_UP_FRAMES = 200


def timed_chain(link: LinkConfig, channel: ChannelConfig) -> _core.TimedChain:
    spec = channel_spec(link, channel)
    return _core.TimedChain(link._frame_format(), spec, link._detector_settings())


def stage_times_us(link: LinkConfig, frames: int) -> NDArray[np.float64]:
    """[frame, stage], on the default channel. Control includes making and reading its messages."""
    chain, now = timed_chain(link, ChannelConfig()), time.thread_time
    sender = LinkTransmitter(link, [IteratorSource(generated_pdus(0))], 0)
    receiver = LinkReceiver(link)
    times = np.empty((_WARM_UP_FRAMES + frames, len(STAGES)))
    answers: list[object] = []
    for row in times:
        started = now()
        for answer in answers:
            sender.receive(_core.from_pdu(answer) or b"")
        grant = sender.next_grant()
        assert grant
        message = _core.grant_message(link._resources, grant)
        planned = now()
        messages = chain.carry(message)
        detected = now()
        detections = filter(None, map(_core.detection_of, messages))
        answers = [_core.to_pdu(receiver.process(detection)[1]) for detection in detections]
        receiving = now() - detected
        row[:] = planned - started, *chain.seconds, receiving
    return 1e6 * times[_WARM_UP_FRAMES:]


def split(frames: int) -> Iterator[Measurement]:
    link = LinkConfig(rate=15.36e6)
    times, name = stage_times_us(link, frames), f"frame of {describe(link)}"
    for stage, mean in zip(STAGES, times.mean(axis=0), strict=True):
        yield Measurement(f"{name}, {stage}", mean, "us")
    whole = times.sum(axis=1)
    yield Measurement(f"{name}, all stages", whole.mean(), "us")
    yield Measurement(f"{name}, 99.9th percentile", float(np.percentile(whole, 99.9)), "us")
    first, last = (part.mean() for part in np.array_split(whole, 2))
    yield Measurement(f"{name}, second half of the run over first", last / first, "x")


def scaling(frames: int) -> Iterator[Measurement]:
    for rate in (3.84e6, 7.68e6, 15.36e6, 30.72e6):
        link = LinkConfig(rate=rate)
        mean = stage_times_us(link, frames).sum(axis=1).mean()
        yield Measurement(f"frame of {describe(link)}, for each MS/s", mean / rate * 1e6, "us")


def control(frames: int) -> Iterator[Measurement]:
    for scheme in ("auto", "mmarq"):
        times = stage_times_us(LinkConfig(antennas="4x4", scheme=scheme), frames)
        name = f"Python control of a frame, 4 layers, both ends, {scheme}"
        yield Measurement(name, times[:, [0, -1]].sum(axis=1).mean(), "us")
