# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a link, in a flowgraph."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from gnuradio import gr

from ..blocks.ends import wire_receiver, wire_transmitter
from ..blocks.feedback import feedback_sink, feedback_source
from ..blocks.harq_receiver import ReceiveControl
from ..blocks.signal_path import channel_model, sample_sink, sample_source
from ..blocks.transmit_control import TransmitControl
from ..blocks.wiring import connect_ports
from ..config.channel import ChannelConfig
from ..link.blind import NO_FEEDBACK, is_blind
from ..link_config import LinkConfig
from ..recordings.outputs import Output


@contextmanager
def _handed_down(cores: Sequence[int]) -> Iterator[None]:
    """Threads that start meanwhile have these cores, unless they are given others.

    They also run as a batch: one that wakes lets the one that woke it finish its frame.
    """
    own_cores, own_policy = os.sched_getaffinity(0), os.sched_getscheduler(0)

    def set_policy(policy: int) -> None:
        if own_policy == os.SCHED_OTHER:
            with suppress(OSError):
                os.sched_setscheduler(0, policy, os.sched_param(0))

    os.sched_setaffinity(0, cores)
    set_policy(os.SCHED_BATCH)
    try:
        yield
    finally:
        os.sched_setaffinity(0, own_cores)
        set_policy(own_policy)


class LinkGraph(gr.top_block):
    """Any of the parts. It keeps the Python blocks alive, which GNU Radio does not."""

    def __init__(
        self, name: str, link: LinkConfig, real_time: bool = False, key_file: str = ""
    ) -> None:
        super().__init__(name)
        self._link = link
        self._real_time = real_time
        self._key_file = key_file
        self._kept: list[object] = []
        self._sample_sinks: list[Any] = []
        self._counting: list[Any] = []
        self._receiving: list[Any] = []
        self._other_cores: list[int] = []

    def counters(self) -> dict[str, float]:
        return {name: count for block in self._counting for name, count in block.counters().items()}

    @property
    def has_receiver(self) -> bool:
        return bool(self._receiving)

    def samples_received(self) -> int:
        """By the first receiver of a running graph."""
        _, demodulator, *_ = self._receiving
        return int(demodulator.nitems_read(0))

    def keep(self, block: gr.basic_block) -> None:
        self._kept.append(block)

    def drained(self) -> bool:
        """Whether the end of the samples has gone out to every ZMQ peer."""
        return all(sink._ended() for sink in self._sample_sinks)

    def add_transmitter(
        self,
        control: TransmitControl,
        feedback_address: str,
        faults: ChannelConfig | None,
        timed: bool,
    ) -> tuple[gr.block, str]:
        """The block that gives the samples, and the feedback address in use."""
        control.log_failure = False
        feedback = None
        if not is_blind(feedback_address):
            feedback = feedback_source(feedback_address, True, faults, self._key_file)
        samples = wire_transmitter(self, self._link, control, feedback, timed)
        self._kept += control, feedback
        self._counting += samples, control
        return samples, feedback.endpoint() if feedback else NO_FEEDBACK

    def add_receiver(
        self,
        samples: gr.block,
        user: int,
        output: Output,
        feedback_address: str,
        faults: ChannelConfig,
        view: Any = None,
    ) -> ReceiveControl:
        control = ReceiveControl(self._link, user, output.write)
        control.log_failure = False
        feedback = (
            None
            if is_blind(feedback_address)
            else feedback_sink(feedback_address, False, faults, self._key_file)
        )
        demodulator, detector = wire_receiver(
            self, self._link, control, feedback, user, self._real_time
        )
        connect_ports(self, self._link.rx_antennas, samples, demodulator)
        if view:
            self.msg_connect(detector, "detections", view, "detections")
        self._kept += control, feedback, samples, view
        self._counting += [demodulator, samples] if self._real_time else []
        self._receiving += samples, demodulator, detector
        return control

    def split_cores(self) -> None:
        """Half for the receiver's signal path and half for the rest, so each keeps its cache."""
        cores = sorted(os.sched_getaffinity(0))
        if half := len(cores) // 2:
            for block in self._receiving:
                block.set_processor_affinity(cores[half:])
            self._other_cores = cores[:half]

    def start(self, *limits: int) -> None:
        with _handed_down(self._other_cores) if self._other_cores else nullcontext():
            super().start(*limits)

    def add_channel(self, samples: gr.block, channel: ChannelConfig) -> gr.block:
        faded = channel_model(self._link, channel)
        connect_ports(self, self._link.tx_antennas, samples, faded)
        return faded

    def send(self, samples: gr.block, antennas: int, addresses: Sequence[str]) -> list[str]:
        """Bind each address, and give it all the samples. Returns the addresses in use."""
        sinks = [sample_sink(antennas, address) for address in addresses]
        for sink in sinks:
            connect_ports(self, antennas, samples, sink)
        self._sample_sinks += sinks
        return [sink.endpoint() for sink in sinks]

    def radiate(self, samples: gr.block, sink: gr.hier_block2) -> None:
        connect_ports(self, self._link.tx_antennas, samples, sink)
        self._kept.append(sink)

    def relay(
        self, channel: ChannelConfig, input_address: str, output_address: str
    ) -> Callable[[], int]:
        """The function tells how many samples have come in."""
        source = sample_source(self._link.tx_antennas, input_address)
        self.send(self.add_channel(source, channel), self._link.rx_antennas, [output_address])
        return lambda: int(source.nitems_written(0))
