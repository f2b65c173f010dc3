# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph for each part of the link, joined by ZMQ."""

from gnuradio import gr

from ..blocks.ends import connect_antennas, wire_receiver, wire_transmitter
from ..blocks.feedback import feedback_sink, feedback_source
from ..blocks.harq_receiver import ReceiveControl
from ..blocks.harq_transmitter import TransmitControl
from ..blocks.signal_path import channel_model, sample_sink, sample_source
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from .payload import Output


class TransmitterGraph(gr.top_block):
    """With `through_channel`, the samples leave as the receiver would hear them."""

    def __init__(
        self,
        link: LinkConfig,
        channel: ChannelConfig,
        control: TransmitControl,
        samples_address: str,
        feedback_address: str,
        through_channel: bool = False,
    ) -> None:
        super().__init__("transmitter")
        self.control = control
        self.control.log_failure = False
        self.feedback = feedback_source(feedback_address, faults=channel)
        samples = wire_transmitter(self, link, control, self.feedback)
        antennas = link.tx_antennas
        if through_channel:
            faded = channel_model(link, channel)
            connect_antennas(self, antennas, samples, faded)
            samples, antennas = faded, link.rx_antennas
        self.sink = sample_sink(antennas, samples_address)
        connect_antennas(self, antennas, samples, self.sink)


class ChannelGraph(gr.top_block):
    def __init__(
        self, link: LinkConfig, channel: ChannelConfig, input_address: str, output_address: str
    ) -> None:
        super().__init__("channel")
        faded = channel_model(link, channel)
        self.sink = sample_sink(link.rx_antennas, output_address)
        connect_antennas(
            self, link.tx_antennas, sample_source(link.tx_antennas, input_address), faded
        )
        connect_antennas(self, link.rx_antennas, faded, self.sink)


class ReceiverGraph(gr.top_block):
    def __init__(
        self,
        link: LinkConfig,
        faults: ChannelConfig | None,
        output: Output,
        samples_address: str,
        feedback_address: str,
    ) -> None:
        super().__init__("receiver")
        self.control = ReceiveControl(link, output.write)
        self.control.log_failure = False
        self.feedback = feedback_sink(feedback_address, faults=faults)
        samples = wire_receiver(self, link, self.control, self.feedback)
        source = sample_source(link.rx_antennas, samples_address)
        connect_antennas(self, link.rx_antennas, source, samples)
