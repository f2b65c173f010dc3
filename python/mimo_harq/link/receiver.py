# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end's control: detections in, PDUs and feedback out."""

import secrets
from collections.abc import Callable

from .. import _core
from ..link_config import LinkConfig
from .air import AirStatistics
from .statistics import LinkStatistics, StreamStatistics


class LinkReceiver(_core.Reporter):
    def __init__(self, config: LinkConfig, user: int = 0) -> None:
        super().__init__(user, secrets.randbits(32), list(config._shared_settings().values()))
        self.user = user
        self.observers: list[Callable[[_core.Detection], None]] = []

    def process(self, detection: _core.Detection) -> tuple[list[bytes], bytes]:
        """The PDUs that a frame completes, and the feedback message about it."""
        for observe in self.observers:
            observe(detection)
        return self.report(detection)

    @property
    def statistics(self) -> LinkStatistics:
        """Its own view, as of now: it cannot count a transmission whose header it missed."""
        frames, elements, missed, streams = self.counts()
        statistics = LinkStatistics(frames, elements, missed, air=AirStatistics(*self.air()))
        for layer, counts in enumerate(streams):
            if any(counts):
                statistics.streams[layer] = StreamStatistics(*counts)
        return statistics
