# SPDX-License-Identifier: GPL-3.0-or-later
"""Each end of the link in one block."""

from typing import Any

from gnuradio import gr

from ..config.channel import ChannelConfig
from ..link.blind import is_blind
from ..link.lead import LONGEST_LEAD_S
from ..link_config import LinkConfig
from .feedback import FEEDBACK_ADDRESS, feedback_sink, feedback_source
from .harq_receiver import harq_receiver
from .harq_transmitter import CLOCKS, Clock, harq_transmitter
from .paced_control import PacedControl
from .payload_ports import payload_kind
from .signal_path import TAPS, demodulator, detector, encoder, modulator
from .wiring import Composite, antenna_ports, byte_ports, connect_ports


def wire_transmitter(
    graph: gr.hier_block2,
    config: LinkConfig,
    harq: object,
    feedback: feedback_source | None,
    timed: bool,
) -> gr.block:
    """Connect the blocks around a HARQ transmitter, and return the modulator."""
    coder, samples = encoder(config), modulator(config)
    if timed:
        # What the radio has no room for waits here, ready, through the longest lead.
        lead_s = max(config.lead / 1e3, LONGEST_LEAD_S) + 4 * config.frame_duration_s
        for port in range(config.tx_antennas):
            samples.set_min_output_buffer(port, 1 << round(lead_s * config.rate).bit_length())
    else:
        # Running free, whatever waits here adds to the round trip.
        for port in range(
            config.tx_antennas * isinstance(getattr(harq, "_control", harq), PacedControl)
        ):
            samples.set_min_output_buffer(port, 1 << (4 * config.frame_samples).bit_length() - 1)
    if feedback:
        graph.msg_connect(feedback, "feedback", harq, "feedback")
        graph.msg_connect(harq, "done", feedback, "done")
    graph.msg_connect(harq, "grants", coder, "grants")
    graph.msg_connect(coder, "frames", samples, "frames")
    return samples


def wire_receiver(
    graph: gr.hier_block2,
    config: LinkConfig,
    harq: object,
    feedback: feedback_sink | None,
    user: int,
    real_time: bool,
) -> tuple[gr.block, detector]:
    """Connect the blocks around a HARQ receiver, and return the demodulator and the detector."""
    samples, decoder = demodulator(config, real_time), detector(config, user)
    graph.msg_connect(samples, "frames", decoder, "frames")
    graph.msg_connect(decoder, "detections", harq, "detections")
    if feedback:
        graph.msg_connect(harq, "feedback", feedback, "feedback")
    return samples, decoder


class transmitter(Composite):
    """Payload in, one complex stream per antenna out. It binds `feedback_address`, or with "none"
    there sends blind.

    `clock`, `radio` and `metadata` are as for a harq_transmitter.
    """

    def __init__(
        self,
        config: LinkConfig,
        payload: str = "pdu",
        feedback_address: str = FEEDBACK_ADDRESS,
        clock: Clock | str | None = None,
        key_file: str = "",
        radio: Any = None,
        metadata: bool = False,
    ) -> None:
        streaming = payload_kind(payload) == "stream"
        ports = byte_ports(streaming * config.users), antenna_ports(config.tx_antennas)
        super().__init__("transmitter", *ports)
        blind = is_blind(feedback_address)
        self.harq = harq_transmitter(config, payload, clock, radio, metadata, blind)
        self.feedback = None if blind else feedback_source(feedback_address, key_file=key_file)
        timed = callable(clock) or (bool(radio) and CLOCKS(clock or "auto") != "free-running")
        self.modulator = wire_transmitter(self, config, self.harq, self.feedback, timed)
        self.set_config = self.harq.set_config
        connect_ports(self, config.tx_antennas, self.modulator, self)
        if streaming:
            connect_ports(self, config.users, self, self.harq)
        else:
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self.harq, "pdus")


class receiver(Composite):
    """One complex stream per antenna in, payload out. It connects to `feedback_address`, unless
    that is "none".
    """

    def __init__(
        self,
        config: LinkConfig,
        payload: str = "pdu",
        feedback_address: str = FEEDBACK_ADDRESS,
        faults: ChannelConfig | None = None,
        user: int = 0,
        real_time: bool = False,
        key_file: str = "",
        metadata: bool = False,
    ) -> None:
        streaming = payload_kind(payload) == "stream"
        super().__init__("receiver", antenna_ports(config.rx_antennas), byte_ports(int(streaming)))
        self.harq = harq_receiver(config, payload, user, metadata)
        self.feedback = None
        if not is_blind(feedback_address):
            self.feedback = feedback_sink(feedback_address, faults=faults, key_file=key_file)
        self.demodulator, decoder = wire_receiver(
            self, config, self.harq, self.feedback, user, real_time
        )
        self.set_config = decoder.set_config
        connect_ports(self, config.rx_antennas, self, self.demodulator)
        self.pass_out(decoder, "detections", *TAPS)
        if streaming:
            self.connect(self.harq, self)
        else:
            self.pass_out(self.harq, "pdus")
