# SPDX-License-Identifier: GPL-3.0-or-later
"""A transfer from start to end: as a loopback, or as one end of a link."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..blocks.harq_transmitter import TransmitControl, new_epoch, transmit_control
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..delivery.receiver import DeliveryReceiver
from ..delivery.sources import PduSource
from ..link.results import RunResult
from ..link.statistics import LinkStatistics
from ..link.transmitter import seeded_epoch
from .graphs import ReceiverGraph, TransmitterGraph
from .payload import Output, TransferError
from .supervision import WATCH_INTERVAL_S, StallWatch, raise_failure, running

_ANY_LOCAL_PORT = "tcp://127.0.0.1:*"
_DRAIN_S = 1.0
_LINGER_S = 3.0
"""A finished receiver goes on answering until it has heard nothing for this long."""


@dataclass(frozen=True)
class Transfer:
    link: LinkConfig
    channel: ChannelConfig
    timeout_s: float
    """Give up after this long without progress; 0 never does."""
    on_progress: Callable[[int, LinkStatistics], None] = lambda payload_bytes, statistics: None

    def loopback(self, source: PduSource, output: Output, frames: int | None) -> RunResult:
        link, channel = self.link, self.channel
        # Nothing between the two ends can get lost, so a timeout could only disturb the seed.
        control = transmit_control(link, source, seeded_epoch(channel.seed), frames, timeout_s=None)
        sender = TransmitterGraph(
            link, channel, control, _ANY_LOCAL_PORT, _ANY_LOCAL_PORT, through_channel=True
        )
        receiver = ReceiverGraph(
            link, None, output, sender.sink.endpoint(), sender.feedback.endpoint()
        )
        with running(receiver), running(sender):
            started = time.perf_counter()
            self._watch_sender(control, frames, lambda: raise_failure(receiver.control))
            wall_time_s = time.perf_counter() - started
        raise_failure(receiver.control)
        delivery = receiver.control.link.delivery
        result = RunResult(link, channel, control.link.statistics, delivery.delivered_bytes)
        result.wall_time_s = wall_time_s
        result.lost_pdus = delivery.lost_pdus
        if frames is None:
            result.sent_sha256 = control.link.delivery.sha256
            _conclude(delivery, output, result)
        return result

    def send(
        self, source: PduSource, frames: int | None, samples_address: str, feedback_address: str
    ) -> RunResult:
        control = transmit_control(self.link, source, new_epoch(), frames)
        graph = TransmitterGraph(
            self.link, self.channel, control, samples_address, feedback_address
        )
        with running(graph) as ended:
            self._watch_sender(control, frames, lambda: None)
            # Lets the end of the sample stream reach the peer.
            ended.wait(_DRAIN_S)
        delivery = control.link.delivery
        result = RunResult(self.link, None, control.link.statistics, delivery.confirmed_bytes)
        result.sent_sha256 = delivery.sha256 if frames is None else None
        return result

    def receive(
        self, output: Output | None, samples_address: str, feedback_address: str
    ) -> RunResult:
        """Without an output, a stream that stops short of its end is no failure."""
        sink = output or Output()
        graph = ReceiverGraph(self.link, self.channel, sink, samples_address, feedback_address)
        link = graph.control.link
        # Holding on to the first stream keeps a restarted transmitter's bytes out of the file.
        delivery = link.delivery
        graph.control.first_stream_only = output is not None
        silence, linger = StallWatch(self.timeout_s), StallWatch(_LINGER_S)
        with running(graph):
            while not graph.control.stopped.wait(WATCH_INTERVAL_S):
                self.on_progress(link.delivery.delivered_bytes, link.statistics)
                heard = link.statistics.frames
                if output and link.restarts:
                    break
                if link.delivery.ended:
                    if linger.stalled(heard):
                        break
                elif silence.stalled(heard):
                    raise TransferError(self._silence_cause(link.statistics))
        raise_failure(graph.control)
        delivery = delivery if output else link.delivery
        result = RunResult(self.link, None, link.statistics, delivery.delivered_bytes)
        result.measured_snr_db = link.snr_db
        result.lost_pdus = delivery.lost_pdus
        if output and link.restarts and not delivery.ended:
            raise TransferError("the transmitter started again in the middle of the transfer")
        if not link.statistics.frames:
            raise TransferError(self._silence_cause(link.statistics))
        if output or delivery.ended:
            _conclude(delivery, sink, result)
        return result

    def _watch_sender(
        self, control: TransmitControl, frames: int | None, check_peer: Callable[[], None]
    ) -> None:
        link = control.link
        watch = StallWatch(self.timeout_s)
        while not control.stopped.wait(WATCH_INTERVAL_S):
            check_peer()
            self.on_progress(link.delivery.confirmed_bytes, link.statistics)
            if frames is not None:
                sign: float = link.messages_read
            else:
                sign = time.monotonic() if link.delivery.idle else link.delivery.confirmed_bytes
            if watch.stalled(sign):
                raise TransferError(self._stall_cause(control))
        raise_failure(control)
        self.on_progress(link.delivery.confirmed_bytes, link.statistics)

    def _stall_cause(self, control: TransmitControl) -> str:
        statistics = control.link.statistics
        if not control.link.messages_read:
            cause = "no receiver answered; check that it runs, and the addresses"
        elif 2 * statistics.missed_frames > statistics.frames:
            cause = "the receiver finds no frames; check the SNR, and that the ends are set alike"
        elif 2 * statistics.lost_reports > statistics.frames:
            cause = "the receiver's reports do not arrive"
        else:
            cause = "the receiver has stopped, or the SNR is too low for any data"
        return f"nothing got through for {self.timeout_s:g} s: {cause}"

    def _silence_cause(self, statistics: LinkStatistics) -> str:
        if statistics.frames:
            return f"the transmitter has not been heard for {self.timeout_s:g} s"
        if statistics.missed_frames:
            return "samples came but held no frame; check the SNR, and that the ends are set alike"
        return "no samples came; check that the transmitter and the channel run, and the addresses"


def _conclude(delivery: DeliveryReceiver, output: Output, result: RunResult) -> None:
    result.received_sha256 = delivery.sha256
    if delivery.intact:
        output.commit()
    elif not delivery.ended:
        result.failure = "the samples ended before the transfer did"
    else:
        kept = output.keep_partial()
        result.failure = f"{delivery.lost_pdus} PDUs were lost, so the data is not whole" + (
            f"; the rest is in {kept}" if kept else ""
        )
