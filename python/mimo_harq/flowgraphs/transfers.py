# SPDX-License-Identifier: GPL-3.0-or-later
"""A transfer from start to end: as a loopback, or as one end of a link."""

import statistics
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .._core import DeliveryReceiver
from ..blocks.harq_receiver import ReceiveControl
from ..blocks.harq_transmitter import new_epoch, radio_timing, transmit_control
from ..blocks.paced_control import PacedControl
from ..blocks.radio_ends import radio_sink, radio_source
from ..blocks.signal_path import sample_source
from ..blocks.transmit_control import REPORT_TIMEOUT_S, TransmitControl
from ..blocks.wiring import connect_ports
from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..delivery.sources import PduSource
from ..errors import TransferError
from ..link.blind import NO_FEEDBACK, is_blind
from ..link.receiver import LinkReceiver
from ..link.results import RunResult, UserResult
from ..link.transmitter import LinkTransmitter, seeded_epoch
from ..link_config import LinkConfig
from ..radio.virtual import plays_channel_as_set
from ..recordings.outputs import Output, is_standard_output
from ..samples.recording import RAW_TYPES, Recording
from .graphs import LinkGraph
from .recorder import Recorder, recording
from .replay import Replay
from .supervision import raise_failure, running, wait_until
from .watching import Watcher

_DRAIN_S = 1.0
_DISK_S = 10.0
_RESTARTED = "the receiver started again in the middle of the transfer, and lacks its start"


def _private_address() -> str:
    return f"inproc://mimo-harq-{uuid.uuid4()}"


@dataclass(frozen=True)
class Transfer:
    link: LinkConfig
    channel: ChannelConfig
    watcher: Watcher
    radio: RadioConfig = field(default_factory=RadioConfig)
    """With a device, the link runs in real time on it. Without, in lock-step over ZMQ."""
    loggers: Sequence[Callable[[LinkTransmitter | LinkReceiver], None]] = ()
    """Each is given each end before it starts."""
    key_file: str = ""
    clock: str = "auto"
    view: Any = None
    """A block for the first receiver's detections."""

    def loopback(
        self,
        sources: Sequence[PduSource],
        outputs: Sequence[Output],
        frames: int | None,
        record: Path | None = None,
        blind: bool = False,
    ) -> RunResult:
        """The recording is of the first receiver's samples."""
        graph = self._new_graph("loopback")
        # Nothing between the two ends can get lost, so a timeout could only disturb the seed.
        epoch = new_epoch() if self._on_radio else seeded_epoch(self.channel.seed)
        control, samples, feedback = self._add_sender(
            graph, sources, frames, epoch, NO_FEEDBACK if blind else _private_address(), None
        )
        channels = [self.channel.independent(user) for user in range(len(outputs))]
        on_radio = self._radio_source()
        heard = [on_radio or self._through(graph, samples, channel) for channel in channels]
        receivers = [
            self._add_receiver(graph, heard[user], user, output, feedback, channels[user])
            for user, output in enumerate(outputs)
        ]
        if not self._on_radio and len(outputs) == 1:
            graph.split_cores()

        with self._running(graph, heard[0], record) as recorder:
            started = time.perf_counter()
            self.watcher.follow_sender(control, receivers)
            if blind:
                self.watcher.follow_to_end(receivers[0])
            wall_time_s = time.perf_counter() - started
        raise_failure(*receivers)
        as_set = plays_channel_as_set(self.radio.receiving_device, self.radio.gain)
        known = self.channel if as_set or not self._on_radio else None
        result = RunResult(
            self.link, known, (receivers[0] if blind else control).link.statistics, [], wall_time_s
        )
        result.measured_snr_db = receivers[0].link.snr_db
        result.statistics.air.mirrored = receivers[0].link.statistics.air.mirrored
        result.radio = _radio_counters(graph, control) if self._on_radio else None
        for sender, receiver, output in zip(control.link.users, receivers, outputs, strict=True):
            result.users.append(
                received(receiver.link.delivery, output if frames is None else None)
            )
            result.users[-1].sent_sha256 = sender.delivery.sha256 if frames is None else None
        _note_recording(result.users[0], recorder)
        return result

    def write(self, sources: Sequence[PduSource], frames: int | None, path: Path) -> RunResult:
        """To a file: raw if its suffix names a type of sample, and otherwise SigMF."""
        graph, count = self._new_graph("transmitter"), self.link.tx_antennas
        control, samples, _ = self._add_sender(
            graph, sources, frames, seeded_epoch(self.channel.seed), NO_FEEDBACK, self.channel
        )
        # Each transmit antenna's samples will be a receive antenna's.
        cabled = replace(
            self.link, antennas=f"{count}x{count}", rx_selection=0, layers=self.link.layer_count
        )
        raw_type = "cf32" if is_standard_output(path) else RAW_TYPES.get(path.suffix[1:].lower())
        with recording(path, cabled, self.radio.freq, raw_type, waveform=True) as recorder:
            connect_ports(graph, count, samples, recorder)
            with running(graph):
                self.watcher.follow_sender(control, [recorder])
                recorder.stopped.wait()
            raise_failure(recorder)
        return self._sent(graph, control, frames)

    def send(
        self,
        sources: Sequence[PduSource],
        frames: int | None,
        samples_addresses: Sequence[str],
        feedback_address: str,
    ) -> RunResult:
        graph = self._new_graph("transmitter")
        control, samples, _ = self._add_sender(
            graph, sources, frames, new_epoch(), feedback_address, self.channel
        )
        if not self._on_radio:
            graph.send(samples, self.link.tx_antennas, samples_addresses)
        with running(graph):
            self.watcher.follow_sender(control, [])
            if is_blind(feedback_address):
                self.watcher.follow_samples(samples, graph.drained)
            wait_until(graph.drained, _DRAIN_S)
        return self._sent(graph, control, frames)

    def _sent(self, graph: LinkGraph, control: TransmitControl, frames: int | None) -> RunResult:
        users = [
            UserResult(
                user.delivery.confirmed_bytes,
                sent_sha256=user.delivery.sha256 if frames is None else None,
                failure=_RESTARTED if user.receiver_restarted and frames is None else None,
            )
            for user in control.link.users
        ]
        radio = _radio_counters(graph, control) if self._on_radio else None
        return RunResult(self.link, None, control.link.statistics, users, radio=radio)

    def receive(
        self,
        output: Output | None,
        user: int,
        samples: str | Recording,
        feedback_address: str,
        record: Path | None = None,
        whole: bool = True,
    ) -> RunResult:
        """With `whole`, an output must get one whole stream."""
        graph = self._new_graph("receiver")
        sink, antennas = output or Output(), self.link.rx_antennas
        if isinstance(samples, Recording):
            source, feedback = Replay(samples, self.link), NO_FEEDBACK
        else:
            source = self._radio_source() or sample_source(antennas, samples)
            feedback = feedback_address
        control = self._add_receiver(graph, source, user, sink, feedback, self.channel)
        # A restarted transmitter's bytes must stay out of the file.
        whole = control.first_stream_only = whole and output is not None
        link, first_stream = control.link, control.link.delivery
        with self._running(graph, source, record) as recorder:
            self.watcher.follow_receiver(
                control, isinstance(source, Replay) or not is_blind(feedback)
            )
        if isinstance(source, Replay) and source.failure:
            raise source.failure
        raise_failure(control)
        delivery = first_stream if whole else link.delivery
        if whole and link.restarts and not delivery.ended:
            raise TransferError("the transmitter started again in the middle of the transfer")
        if not link.statistics.frames:
            raise TransferError(
                _no_frames_in(samples, self.link)
                if isinstance(samples, Recording)
                else self.watcher.silence_cause(link.statistics)
            )
        users = [received(delivery, sink if whole or delivery.ended else None)]
        if isinstance(samples, Recording) and users[0].failure:
            users[0].failure += "; a replay cannot ask for the retransmissions that it lacks"
        _note_recording(users[0], recorder)
        radio = _radio_counters(graph, None) if self._on_radio else None
        return RunResult(
            self.link, None, link.statistics, users, measured_snr_db=link.snr_db, radio=radio
        )

    @property
    def _on_radio(self) -> bool:
        return bool(self.radio.device)

    def _new_graph(self, name: str) -> LinkGraph:
        return LinkGraph(name, self.link, self._on_radio, self.key_file)

    def _radio_source(self) -> radio_source | None:
        return radio_source(self.link, self.radio, self.channel) if self._on_radio else None

    def _add_sender(
        self,
        graph: LinkGraph,
        sources: Sequence[PduSource],
        frames: int | None,
        epoch: int,
        feedback_address: str,
        faults: ChannelConfig | None,
    ) -> tuple[TransmitControl, Any, str]:
        """Without `faults` it is part of a loopback. Also gives the samples and the address."""
        sink = radio_sink(self.link, self.radio, self.channel) if self._on_radio else None
        timeout_s = REPORT_TIMEOUT_S if faults else None
        timing, blind = radio_timing(self.clock, sink), is_blind(feedback_address)
        control = transmit_control(self.link, sources, epoch, frames, timeout_s, timing, blind)
        timed = bool(timing and timing().now_s)
        for logger in self.loggers:
            logger(control.link)
        samples, feedback = graph.add_transmitter(control, feedback_address, faults, timed)
        if sink:
            graph.radiate(samples, sink)
        return control, samples, feedback

    def _through(self, graph: LinkGraph, samples: Any, channel: ChannelConfig) -> Any:
        faded, antennas = graph.add_channel(samples, channel), self.link.rx_antennas
        return sample_source(antennas, graph.send(faded, antennas, [_private_address()])[0])

    def _add_receiver(
        self,
        graph: LinkGraph,
        samples: Any,
        user: int,
        output: Output,
        feedback: str,
        faults: ChannelConfig,
    ) -> ReceiveControl:
        view = self.view if not graph.has_receiver else None
        control = graph.add_receiver(samples, user, output, feedback, faults, view)
        for logger in self.loggers:
            logger(control.link)
        return control

    @contextmanager
    def _running(
        self, graph: LinkGraph, source: Any, name: Path | None
    ) -> Iterator[Recorder | None]:
        """With a name, the source's samples are recorded."""
        if name is None:
            with running(graph):
                yield None
            return
        with recording(name, self.link, self.radio.freq) as recorder:
            connect_ports(graph, self.link.rx_antennas, source, recorder)
            graph.keep(recorder)
            with running(graph):
                yield recorder
                # The recorder may lag behind the receiver, and stopping empties its buffer.
                heard = graph.samples_received()
                wait_until(lambda: bool(recorder.failure) or recorder.samples >= heard, _DISK_S)


def _note_recording(user: UserResult, recorder: Recorder | None) -> None:
    if recorder and recorder.failure:
        user.failure = "; ".join(filter(None, (user.failure, str(recorder.failure))))


def _no_frames_in(recorded: Recording, link: LinkConfig) -> str:
    holds = f"it holds {recorded.contents}" if recorded.contents else "--sample-rate gives its rate"
    return (
        f"the recording held no frame of a {link.antennas} link at {link.rate / 1e6:g} MS/s; "
        f"check --rate and --antennas against the transmitter's; {holds}"
    )


def _radio_counters(graph: LinkGraph, control: TransmitControl | None) -> dict[str, float]:
    counters = graph.counters()
    if isinstance(control, PacedControl):
        counters["processes"] = max(user.most_processes for user in control.link.users)
        if trips := control.link.round_trips:
            slots = statistics.median(trips.elements())
            counters["median_round_trip_s"] = slots * control.link.config.frame_duration_s
    return counters


def received(delivery: DeliveryReceiver, output: Output | None) -> UserResult:
    """With an output, the stream must be whole, and is then committed."""
    result = UserResult(delivery.delivered_bytes, delivery.lost_pdus)
    if output is None:
        result.payload_bytes += delivery.partial_bytes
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
