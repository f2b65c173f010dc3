# SPDX-License-Identifier: GPL-3.0-or-later
"""A transfer from start to end: as a loopback, or as one end of a link."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..blocks.harq_receiver import ReceiveControl
from ..blocks.harq_transmitter import TransmitControl, new_epoch, transmit_control
from ..blocks.signal_path import sample_source
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..delivery.receiver import DeliveryReceiver
from ..delivery.sources import PduSource
from ..link.results import RunResult, UserResult
from ..link.statistics import LinkStatistics
from ..link.transmitter import seeded_epoch
from .graphs import LinkGraph
from .payload import Output, TransferError
from .supervision import WATCH_INTERVAL_S, StallWatch, raise_failure, running

ANY_LOCAL_PORT = "tcp://127.0.0.1:*"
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

    def loopback(
        self, sources: Sequence[PduSource], outputs: Sequence[Output], frames: int | None
    ) -> RunResult:
        graph = LinkGraph("loopback", self.link)
        control, receivers = self._wire_loopback(graph, sources, outputs, frames)
        with running(graph):
            started = time.perf_counter()
            self._watch_sender(control, frames, receivers)
            wall_time_s = time.perf_counter() - started
        raise_failure(*receivers)
        result = RunResult(self.link, self.channel, control.link.statistics, [], wall_time_s)
        for sender, receiver, output in zip(control.link.users, receivers, outputs, strict=True):
            result.users.append(
                _received(receiver.link.delivery, output if frames is None else None)
            )
            result.users[-1].sent_sha256 = sender.delivery.sha256 if frames is None else None
        return result

    def _wire_loopback(
        self,
        graph: LinkGraph,
        sources: Sequence[PduSource],
        outputs: Sequence[Output],
        frames: int | None,
    ) -> tuple[TransmitControl, list[ReceiveControl]]:
        # Nothing between the two ends can get lost, so a timeout could only disturb the seed.
        control = transmit_control(
            self.link, sources, seeded_epoch(self.channel.seed), frames, timeout_s=None
        )
        samples, feedback_address = graph.add_transmitter(control, ANY_LOCAL_PORT, None)
        antennas, receivers = self.link.rx_antennas, []
        for user, output in enumerate(outputs):
            channel = self.channel.independent(user)
            [address] = graph.send(graph.add_channel(samples, channel), antennas, [ANY_LOCAL_PORT])
            heard = sample_source(antennas, address)
            receivers.append(graph.add_receiver(heard, user, output, feedback_address, channel))
        return control, receivers

    def send(
        self,
        sources: Sequence[PduSource],
        frames: int | None,
        samples_addresses: Sequence[str],
        feedback_address: str,
    ) -> RunResult:
        graph = LinkGraph("transmitter", self.link)
        control = self._wire_sender(graph, sources, frames, samples_addresses, feedback_address)
        with running(graph) as ended:
            self._watch_sender(control, frames, [])
            # Lets the end of the sample stream reach the peer.
            ended.wait(_DRAIN_S)
        users = [
            UserResult(
                user.delivery.confirmed_bytes,
                sent_sha256=user.delivery.sha256 if frames is None else None,
            )
            for user in control.link.users
        ]
        return RunResult(self.link, None, control.link.statistics, users)

    def _wire_sender(
        self,
        graph: LinkGraph,
        sources: Sequence[PduSource],
        frames: int | None,
        samples_addresses: Sequence[str],
        feedback_address: str,
    ) -> TransmitControl:
        control = transmit_control(self.link, sources, new_epoch(), frames)
        samples, _ = graph.add_transmitter(control, feedback_address, self.channel)
        graph.send(samples, self.link.tx_antennas, samples_addresses)
        return control

    def receive(
        self, output: Output | None, user: int, samples_address: str, feedback_address: str
    ) -> RunResult:
        """Without an output, a stream that stops short of its end is no failure."""
        graph, sink = LinkGraph("receiver", self.link), output or Output()
        control = graph.add_receiver(
            self._samples(graph, samples_address), user, sink, feedback_address, self.channel
        )
        # A restarted transmitter's bytes must stay out of the file.
        control.first_stream_only = output is not None
        link, first_stream = control.link, control.link.delivery
        with running(graph):
            self._watch_receiver(control)
        raise_failure(control)
        delivery = first_stream if output else link.delivery
        if output and link.restarts and not delivery.ended:
            raise TransferError("the transmitter started again in the middle of the transfer")
        if not link.statistics.frames:
            raise TransferError(self._silence_cause(link.statistics))
        users = [_received(delivery, sink if output or delivery.ended else None)]
        return RunResult(self.link, None, link.statistics, users, measured_snr_db=link.snr_db)

    def _samples(self, graph: LinkGraph, address: str) -> object:
        return sample_source(self.link.rx_antennas, address)

    def _watch_receiver(self, control: ReceiveControl) -> None:
        link = control.link
        silence, linger = StallWatch(self.timeout_s), StallWatch(_LINGER_S)
        while not control.stopped.wait(WATCH_INTERVAL_S):
            self.on_progress(link.delivery.delivered_bytes, link.statistics)
            if control.first_stream_only and link.restarts:
                return
            if link.delivery.ended:
                if linger.stalled(link.statistics.frames):
                    return
            elif silence.stalled(link.statistics.frames):
                raise TransferError(self._silence_cause(link.statistics))

    def _watch_sender(
        self, control: TransmitControl, frames: int | None, receivers: Sequence[ReceiveControl]
    ) -> None:
        link = control.link
        watch = StallWatch(self.timeout_s)
        while not control.stopped.wait(WATCH_INTERVAL_S):
            raise_failure(*receivers)
            self.on_progress(link.confirmed_bytes, link.statistics)
            if frames is not None:
                sign: float = link.messages_read
            else:
                sign = time.monotonic() if link.idle else link.confirmed_bytes
            if watch.stalled(sign):
                raise TransferError(self._stall_cause(control))
        raise_failure(control)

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


def _received(delivery: DeliveryReceiver, output: Output | None) -> UserResult:
    """With an output, the stream must be whole, and is then committed."""
    result = UserResult(delivery.delivered_bytes, delivery.lost_pdus)
    if output is None:
        return result
    result.received_sha256 = delivery.sha256
    if delivery.intact:
        output.commit()
    elif not delivery.ended:
        result.failure = "the samples ended before the transfer did"
    else:
        kept = output.keep_partial()
        where = f"; the rest is in {kept}" if kept else ""
        result.failure = f"{delivery.lost_pdus} PDUs were lost, so the data is not whole{where}"
    return result
