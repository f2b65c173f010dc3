# SPDX-License-Identifier: GPL-3.0-or-later
"""Both ends of a link, taking turns."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from ..config.channel import ChannelConfig
from ..delivery.sources import PduSource
from ..feedback.faults import FeedbackFaults
from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter, seeded_epoch
from ..link_config import LinkConfig
from ..records import Grant
from .air import Air, SubcarrierAir, WaveformAir


class Arrival(NamedTuple):
    user: int
    detection: _core.Detection
    pdus: list[bytes]


class LinkLoop:
    """Does what the lock-step loopback does, with the same objects and in the same order."""

    def __init__(
        self,
        link: LinkConfig,
        channel: ChannelConfig,
        sources: Sequence[PduSource],
        frame_limit: int | None = None,
        *,
        time_domain: bool = True,
        perfect: bool = False,
        posterior: bool = False,
    ) -> None:
        self._posterior = posterior
        self.transmitter = LinkTransmitter(link, sources, seeded_epoch(channel.seed), frame_limit)
        self.receivers = [LinkReceiver(link, user) for user in range(link.users)]
        self._encoder = _core.FrameEncoder(link._frame_format())
        self._paths: list[tuple[Air, _core.FrameDetector, FeedbackFaults]] = []
        for user in range(link.users):
            own, settings = channel.independent(user), link._detector_settings(user)
            settings.keep_guesses = True
            air = (WaveformAir if time_domain else SubcarrierAir)(link, own, perfect)
            self._paths.append((air, _core.FrameDetector(settings), FeedbackFaults(own)))

    def take_arrivals(self) -> list[Arrival]:
        """Those that send() has not returned, which here are none."""
        return []

    def next_grant(self) -> Grant | None:
        """None when the transmitter has finished."""
        grant = self.transmitter.next_grant()
        if grant is None and not self.transmitter.finished:
            # The channel holds more frames than the feedback delay allows for.
            self.transmitter.time_out()
            return self.transmitter.next_grant()
        return grant

    def send(self, grant: Grant) -> list[Arrival]:
        encoded = self._encoder.encode(grant)
        arrivals = []
        for user, (air, detector, faults) in enumerate(self._paths):
            for frame in air.carry(encoded):
                detection = detector.detect(frame, self._posterior)
                pdus, feedback = self.receivers[user].process(detection)
                self.transmitter.receive(faults.apply(feedback))
                arrivals.append(Arrival(user, detection, pdus))
        return arrivals
