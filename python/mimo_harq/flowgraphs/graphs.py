# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a link, joined by ZMQ, in a flowgraph."""

from collections.abc import Sequence

from gnuradio import gr

from ..blocks.ends import connect_ports, wire_receiver, wire_transmitter
from ..blocks.feedback import feedback_sink, feedback_source
from ..blocks.harq_receiver import ReceiveControl
from ..blocks.harq_transmitter import TransmitControl
from ..blocks.signal_path import channel_model, sample_sink, sample_source
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from .payload import Output


class LinkGraph(gr.top_block):
    """Any of the parts. It keeps the Python blocks alive, which GNU Radio does not."""

    def __init__(self, name: str, link: LinkConfig) -> None:
        super().__init__(name)
        self._link = link
        self._kept: list[object] = []

    def add_transmitter(
        self, control: TransmitControl, feedback_address: str, faults: ChannelConfig | None
    ) -> tuple[gr.block, str]:
        """The block that gives the samples, and the feedback address in use."""
        control.log_failure = False
        feedback = feedback_source(feedback_address, faults=faults)
        self._kept += control, feedback
        return wire_transmitter(self, self._link, control, feedback), feedback.endpoint()

    def add_receiver(
        self,
        samples: gr.block,
        user: int,
        output: Output,
        feedback_address: str,
        faults: ChannelConfig,
    ) -> ReceiveControl:
        control = ReceiveControl(self._link, user, output.write)
        control.log_failure = False
        feedback = feedback_sink(feedback_address, faults=faults)
        self._kept += control, feedback
        demodulator = wire_receiver(self, self._link, control, feedback, user)
        connect_ports(self, self._link.rx_antennas, samples, demodulator)
        return control

    def add_channel(self, samples: gr.block, channel: ChannelConfig) -> gr.block:
        faded = channel_model(self._link, channel)
        connect_ports(self, self._link.tx_antennas, samples, faded)
        return faded

    def send(self, samples: gr.block, antennas: int, addresses: Sequence[str]) -> list[str]:
        """Bind each address, and give it all the samples. Returns the addresses in use."""
        sinks = [sample_sink(antennas, address) for address in addresses]
        for sink in sinks:
            connect_ports(self, antennas, samples, sink)
        return [sink.endpoint() for sink in sinks]

    def relay(self, channel: ChannelConfig, input_address: str, output_address: str) -> None:
        faded = self.add_channel(sample_source(self._link.tx_antennas, input_address), channel)
        self.send(faded, self._link.rx_antennas, [output_address])
