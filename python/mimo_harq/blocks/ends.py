# SPDX-License-Identifier: GPL-3.0-or-later
"""Each end of the link in one block."""

from gnuradio import gr

from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from .feedback import FEEDBACK_ADDRESS, feedback_sink, feedback_source
from .harq_receiver import harq_receiver
from .harq_transmitter import harq_transmitter
from .payload_ports import byte_ports, payload_kind
from .signal_path import demodulator, detector, encoder, modulator


def _antenna_ports(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, gr.sizeof_gr_complex)


def connect_ports(graph: gr.hier_block2, count: int, source: object, sink: object) -> None:
    for port in range(count):
        graph.connect((source, port), (sink, port))


def wire_transmitter(
    graph: gr.hier_block2, config: LinkConfig, harq: object, feedback: feedback_source
) -> gr.block:
    """Connect the blocks around a HARQ transmitter, and return the modulator."""
    coder, samples = encoder(config), modulator(config)
    graph.msg_connect(feedback, "feedback", harq, "feedback")
    graph.msg_connect(harq, "done", feedback, "done")
    graph.msg_connect(harq, "grants", coder, "grants")
    graph.msg_connect(coder, "frames", samples, "frames")
    return samples


def wire_receiver(
    graph: gr.hier_block2, config: LinkConfig, harq: object, feedback: feedback_sink, user: int
) -> gr.block:
    """Connect the blocks around a HARQ receiver, and return the demodulator."""
    samples, decoder = demodulator(config), detector(config, user)
    graph.msg_connect(samples, "frames", decoder, "frames")
    graph.msg_connect(decoder, "detections", harq, "detections")
    graph.msg_connect(harq, "feedback", feedback, "feedback")
    return samples


class transmitter(gr.hier_block2):
    """Payload in, one complex stream per antenna out. It binds `feedback_address`."""

    def __init__(
        self, config: LinkConfig, payload: str = "pdu", feedback_address: str = FEEDBACK_ADDRESS
    ) -> None:
        streaming = payload_kind(payload) == "stream"
        ports = byte_ports(streaming * config.users), _antenna_ports(config.tx_antennas)
        super().__init__("transmitter", *ports)
        self.harq = harq_transmitter(config, payload)
        self.feedback = feedback_source(feedback_address)
        samples = wire_transmitter(self, config, self.harq, self.feedback)
        connect_ports(self, config.tx_antennas, samples, self)
        if streaming:
            connect_ports(self, config.users, self, self.harq)
        else:
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self.harq, "pdus")


class receiver(gr.hier_block2):
    """One complex stream per antenna in, payload out. It connects to `feedback_address`."""

    def __init__(
        self,
        config: LinkConfig,
        payload: str = "pdu",
        feedback_address: str = FEEDBACK_ADDRESS,
        faults: ChannelConfig | None = None,
        user: int = 0,
    ) -> None:
        streaming = payload_kind(payload) == "stream"
        super().__init__("receiver", _antenna_ports(config.rx_antennas), byte_ports(int(streaming)))
        self.harq = harq_receiver(config, payload, user)
        self.feedback = feedback_sink(feedback_address, faults=faults)
        samples = wire_receiver(self, config, self.harq, self.feedback, user)
        connect_ports(self, config.rx_antennas, self, samples)
        if streaming:
            self.connect(self.harq, self)
        else:
            self.message_port_register_hier_out("pdus")
            self.msg_connect(self.harq, "pdus", self, "pdus")
