# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link, with its radio, in one block."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..config.channel import ChannelConfig
from ..config.parsing import OneOf
from ..config.radio import RadioConfig
from ..delivery.sources import PduQueue, PduSource
from ..duplex.envelope import SEAL_BYTES, SESSION_BYTES, Envelopes
from ..duplex.station import Station
from ..duplex.turns import Turns
from ..feedback.keys import read_key
from ..link_config import LinkConfig
from ..radio.virtual import as_node
from ..schemes.registry import check_options
from .ends import wire_receiver, wire_transmitter
from .harq_transmitter import new_epoch, radio_timing
from .node_control import NodeReceiver, TurnControl
from .paced_control import PacedControl
from .payload_ports import PduIntake, pdu_queue
from .radio_ends import radio_sink, radio_source
from .signal_path import TAPS
from .wiring import Composite, byte_ports, connect_ports

ROLES = OneOf(("leader", "follower"), "role")


class Node(Composite):
    """Takes its PDUs from `source`, and gives the other node's to `deliver` or to a port."""

    def __init__(
        self,
        config: LinkConfig,
        radio: RadioConfig,
        role: str,
        source: PduSource | None,
        deliver: Callable[[bytes], None] | None,
        key_file: str = "",
        channel: ChannelConfig | None = None,
        exit_if_refused: bool = False,
    ) -> None:
        super().__init__("transceiver", byte_ports(0), byte_ports(0))
        check_options([config])
        leads, secret = (
            ROLES(role) == "leader",
            read_key(Path(key_file)).secret if key_file else None,
        )
        envelopes = Envelopes(secrets.token_bytes(SESSION_BYTES), leads, secret)
        station = self.station = Station(
            config, leads, source, envelopes, new_epoch(), Turns.of(config)
        )
        station.takes_turns = radio.rx_freq in (0, radio.freq)
        radio = replace(
            radio, device=as_node(radio.device, leads), rx_device=as_node(radio.rx_device, leads)
        )
        own, heard = station.config, station.heard_config
        self.sink = radio_sink(own, radio, channel, exit_if_refused)
        self.source = radio_source(heard, radio, channel, exit_if_refused)
        timed = bool(self.sink._side.now_s)
        if station.takes_turns and not (timed and not radio.rx_device):
            raise ValueError(
                "taking turns needs one USRP, for its clock; give --rx-freq for two frequencies"
            )
        ratio = radio.freq / (radio.rx_freq or radio.freq)
        self.hearing = NodeReceiver(station, deliver, self.sink._side, ratio)
        self.demodulator, self.detector = wire_receiver(self, heard, self.hearing, None, 0, True)
        timing = radio_timing(None, self.sink)
        assert timing
        self.control = (
            TurnControl(station, timing, self.demodulator)
            if station.takes_turns
            else PacedControl(own, station, timing)
        )
        self.modulator = wire_transmitter(self, own, self.control, None, timed)
        connect_ports(self, own.tx_antennas, self.modulator, self.sink)
        connect_ports(self, heard.rx_antennas, self.source, self.demodulator)
        if isinstance(source, PduQueue):
            source.on_change = self.control.wake

    def counters(self) -> dict[str, float]:
        """Those of the radio, and of the blocks from the air that were refused."""
        parts = self.modulator, self.control, self.demodulator, self.source
        own = {
            "control_frames": self.station.control_frames,
            "refused": self.station.refused,
            "shift_hz": round(self.hearing.shift_hz),
        }
        return {name: count for part in parts for name, count in part.counters().items()} | own


class transceiver(Node):
    """Message port "pdus" in, and "received" out. One `role` is "leader", the other "follower".

    `config` is the link from the leader to the follower. The nodes take turns on one frequency,
    unless `radio` has an `rx_freq`. With a `key_file`, all that crosses is sealed.
    """

    def __init__(
        self,
        config: LinkConfig,
        radio: RadioConfig,
        role: str = "leader",
        key_file: str = "",
        channel: ChannelConfig | None = None,
        exit_if_refused: bool = False,
    ) -> None:
        queue = pdu_queue(config)
        queue.largest_bytes -= SEAL_BYTES * bool(key_file)
        super().__init__(config, radio, role, queue, None, key_file, channel, exit_if_refused)
        self._intake = PduIntake([queue])
        self.message_port_register_hier_in("pdus")
        self.msg_connect(self, "pdus", self._intake, "pdus")
        self.message_port_register_hier_out("received")
        self.msg_connect(self.hearing, "pdus", self, "received")
        self.pass_out(self.detector, "detections", *TAPS)

    @property
    def dropped_pdus(self) -> int:
        return self._intake.dropped_pdus
