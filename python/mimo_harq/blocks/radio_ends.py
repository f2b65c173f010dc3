# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's two sides as blocks."""

import sys
from typing import Any

import pmt

from .. import _core
from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..link_config import LinkConfig
from ..radio.auto_gain import READING_S, AutoGain
from ..radio.opening import open_side
from ..radio.side import RadioSide
from .message_block import MessageBlock
from .resampling import connect_at_rates
from .wiring import Composite, antenna_ports, connect_ports

_RECEIVE_BUFFER_FRAMES = 100
"""Enough for the demodulator to report a backlog, and at last to shed it, before an overflow."""
_GAIN_DELAY_S = 0.02
"""Samples at the old gain may still be on their way for so long."""


def _open(
    config: LinkConfig,
    radio: RadioConfig,
    channel: ChannelConfig | None,
    sending: bool,
    exit_if_refused: bool,
) -> RadioSide:
    try:
        return open_side(config, radio, channel or ChannelConfig(), sending)
    except ValueError as refusal:
        if exit_if_refused:
            sys.exit(f"mimo-harq: {refusal}")
        raise


class radio_sink(Composite):
    """Sends one complex stream per antenna through the device that `radio` names.

    It chooses the master clock and the buffers, sets the clocks, tunes, and checks all that. A
    SoapySDR device that lacks the link's rate gets a resampler. A refusal is a ValueError, or with
    `exit_if_refused` one line and the end of the program. Give it to the transmitter as its
    `radio`. A virtual device plays `channel`.
    """

    def __init__(
        self,
        config: LinkConfig,
        radio: RadioConfig,
        channel: ChannelConfig | None = None,
        exit_if_refused: bool = False,
    ) -> None:
        super().__init__("radio_sink", antenna_ports(config.tx_antennas), antenna_ports(0))
        self._side = _open(config, radio, channel, True, exit_if_refused)
        self._monitor = _core.make_radio_monitor()
        rates = config.rate, self._side.rate
        connect_at_rates(self, config.tx_antennas, self, self._side.block, rates)
        if self._side.now_s:
            self.msg_connect(self._side.block, "async_msgs", self._monitor, "async_msgs")

    def counters(self) -> dict[str, int]:
        """Of late packets, underflows and the like."""
        return dict(self._monitor.counters()) if self._side.now_s else {}


class _GainControl(MessageBlock):
    def __init__(self, side: RadioSide, rate: float) -> None:
        super().__init__("gain_control")
        self.control = AutoGain(*side.gain_range_db())
        self._side = side
        self._delay = round(_GAIN_DELAY_S * rate)
        self._valid_from = 0
        side.set_gain(self.control.gain_db)
        self.add_input("level", self._on_level)

    def start(self) -> bool:
        self._valid_from = 0
        return super().start()

    def _on_level(self, message: Any) -> None:
        position, power = pmt.to_python(message)
        if position >= self._valid_from and self.control.observe(power):
            self._side.set_gain(self.control.gain_db)
            self._valid_from = self._side.block.nitems_written(0) + self._delay


class radio_source(Composite):
    """Gives one complex stream per antenna from the device that `radio` names.

    It is set up as a radio_sink is. With an `rx_gain` of "auto" its gain follows the level.
    """

    def __init__(
        self,
        config: LinkConfig,
        radio: RadioConfig,
        channel: ChannelConfig | None = None,
        exit_if_refused: bool = False,
    ) -> None:
        antennas = config.rx_antennas
        super().__init__("radio_source", antenna_ports(0), antenna_ports(antennas))
        self._side = _open(config, radio, channel, False, exit_if_refused)
        source = self._side.block
        for port in range(antennas):
            # GNU Radio warns of a size that is not a whole number of pages.
            source.set_min_output_buffer(
                port, 1 << (_RECEIVE_BUFFER_FRAMES * config.frame_samples).bit_length()
            )
        connect_at_rates(self, antennas, source, self, (self._side.rate, config.rate))
        self._gain = None
        if radio.fixed_rx_gain is None:
            self._gain = _GainControl(self._side, self._side.rate)
            meter = _core.make_level_meter(antennas, round(READING_S * self._side.rate))
            connect_ports(self, antennas, source, meter)
            self.msg_connect(meter, "level", self._gain, "level")

    def counters(self) -> dict[str, float]:
        """With an automatic gain, where it stands."""
        return {"rx_gain_db": self._gain.control.gain_db} if self._gain else {}
