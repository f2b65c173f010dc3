# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a frame's time goes, with every stage taking its turn on one core."""

import time
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter
from ..link_config import LinkConfig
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

Carrier = Callable[[object], list[object]]
"""From the message of a grant to those of the detections."""


def timed_chain(link: LinkConfig, channel: ChannelConfig) -> _core.TimedChain:
    spec = channel_spec(link, channel)
    return _core.TimedChain(link._frame_format(), spec, link._detector_settings())


def _control_times(link: LinkConfig, frames: int, carry: Carrier) -> Iterator[tuple[float, float]]:
    """Of each end, for each frame. It includes making and reading the blocks' messages."""
    sender = LinkTransmitter(link, [IteratorSource(generated_pdus(0))], 0)
    receiver, now = LinkReceiver(link), time.thread_time
    answers: list[object] = []
    for _ in range(_WARM_UP_FRAMES + frames):
        started = now()
        for answer in answers:
            sender.receive(_core.from_pdu(answer) or b"")
        grant = sender.next_grant()
        assert grant
        message = _core.grant_message(link._resources, grant)
        planned = now()
        messages = carry(message)
        detected = now()
        detections = filter(None, map(_core.detection_of, messages))
        answers = [_core.to_pdu(receiver.process(detection)[1]) for detection in detections]
        yield planned - started, now() - detected


def stage_times_us(link: LinkConfig, frames: int) -> NDArray[np.float64]:
    """[frame, stage], on the default channel."""
    chain = timed_chain(link, ChannelConfig())
    ends = _control_times(link, frames, chain.carry)
    return 1e6 * np.array([(tx, *chain.seconds, rx) for tx, rx in ends][_WARM_UP_FRAMES:])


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


def control(scheme: str, frames: int) -> Iterator[Measurement]:
    """Between the other stages, which empty the caches; then alone, on the same detections."""
    link = LinkConfig(antennas="4x4", scheme=scheme)
    chain, recorded = timed_chain(link, ChannelConfig()), deque[list[object]]()

    def record(grant: object) -> list[object]:
        recorded.append(chain.carry(grant))
        return recorded[-1]

    for how, carry in ("between stages", record), ("alone", lambda _: recorded.popleft()):
        times = list(map(sum, _control_times(link, frames, carry)))[_WARM_UP_FRAMES:]
        name = f"control of a frame, 4 layers, both ends, {scheme}, {how}"
        yield Measurement(name, 1e6 * float(np.mean(times)), "us")
