# SPDX-License-Identifier: GPL-3.0-or-later
"""From an encoded frame to what one receiver detects, without the scheduler."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig


class Air(Protocol):
    def carry(self, frame: _core.EncodedFrame) -> list[_core.ReceivedFrame]:
        """The frames that the receiver finishes meanwhile."""


def _estimator(link: LinkConfig, perfect: bool) -> Callable[[], Any] | None:
    if (maker := link._estimator_maker()) and perfect:
        raise ValueError("an estimator has nothing to do when csi is perfect")
    return maker


class WaveformAir:
    """The very objects that the blocks hold, sample for sample."""

    def __init__(self, link: LinkConfig, channel: ChannelConfig, perfect: bool) -> None:
        if perfect and channel._is_impaired:
            raise ValueError("interference and front_end need estimated csi")
        # A receiver that is told the channel is not told of the transmitter's filter.
        frame = (replace(link, shaping=False) if perfect else link)._frame_format()
        spec = channel_spec(link, channel)
        estimator = _estimator(link, perfect)
        self._modulator = _core.Modulator(frame)
        self._channel = _core.ChannelModel(spec)
        self._demodulator = (
            _core.GenieDemodulator(frame, spec) if perfect else _core.Demodulator(frame, estimator)
        )

    def carry(self, frame: _core.EncodedFrame) -> list[_core.ReceivedFrame]:
        if isinstance(self._demodulator, _core.GenieDemodulator):
            self._demodulator.expect(frame)
        return self._demodulator.demodulate(
            self._channel.propagate(self._modulator.modulate(frame))
        )


class SubcarrierAir:
    """Skips the time domain, and with it synchronisation."""

    def __init__(self, link: LinkConfig, channel: ChannelConfig, perfect: bool) -> None:
        if channel.cfo or channel.sfo or channel.delay:
            raise ValueError("cfo, sfo and delay need the time domain")
        if channel._is_impaired:
            raise ValueError("interference and front_end need the time domain")
        self._channel = _core.FrequencyChannel(
            link._frame_format(), channel_spec(link, channel), perfect, _estimator(link, perfect)
        )

    def carry(self, frame: _core.EncodedFrame) -> list[_core.ReceivedFrame]:
        return [self._channel.carry(frame)]
