# SPDX-License-Identifier: GPL-3.0-or-later
"""A link whose users each get bursts of data at random times, and otherwise wait."""

import random
from collections import deque

from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..simulation.loop import LinkLoop

_MOST_WAITING = 1000


class _Bursts:
    def __init__(self) -> None:
        self.waiting: deque[bytes] = deque(maxlen=_MOST_WAITING)

    def pull(self) -> bytes | None:
        return self.waiting.popleft() if self.waiting else None


def burst_delays(
    link: LinkConfig, channel: ChannelConfig, burst_bytes: int, mean_gap: float, frames: int
) -> list[int]:
    """The frames from each burst's coming to its delivery. A seed fixes when they come."""
    sources, draw = [_Bursts() for _ in range(link.users)], random.Random(channel.seed)
    loop = LinkLoop(link, channel, sources, time_domain=False, perfect=True)
    delays = []
    for frame in range(frames):
        for source in sources:
            if draw.random() < 1 / mean_gap:
                source.waiting.append(frame.to_bytes(4).ljust(burst_bytes, b"\0"))
        grant = loop.next_grant()
        assert grant
        delays += [
            frame + 1 - int.from_bytes(pdu[:4]) for each in loop.send(grant) for pdu in each.pdus
        ]
    return delays
