# SPDX-License-Identifier: GPL-3.0-or-later
"""The signal path from grant to detection, without the scheduler."""

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..records import Grant


class WaveformPath:
    """The very objects that the blocks hold, sample for sample."""

    def __init__(self, link: LinkConfig, channel: ChannelConfig) -> None:
        self.encoder = _core.FrameEncoder(link._frame_format())
        self.modulator = _core.Modulator(link._frame_format())
        self.channel = _core.ChannelModel(channel_spec(link, channel))
        self.demodulator = _core.Demodulator(link._frame_format())
        self.detector = _core.FrameDetector(link._detector_settings())

    def send(self, grant: Grant) -> list[_core.Detection]:
        """What the receiver finishes during this frame: as a rule, the frame before it."""
        samples = self.channel.propagate(self.modulator.modulate(self.encoder.encode(grant)))
        return [self.detector.detect(frame) for frame in self.demodulator.demodulate(samples)]
