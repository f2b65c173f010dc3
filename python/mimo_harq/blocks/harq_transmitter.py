# SPDX-License-Identifier: GPL-3.0-or-later
"""The HARQ transmitter block."""

import secrets
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .. import _core
from ..config.parsing import OneOf
from ..delivery.sources import PduQueue, PduSource
from ..link.blind import BlindTransmitter
from ..link.real_time import RealTimeTransmitter
from ..link.statistics import LinkStatistics
from ..link.transmitter import LinkTransmitter
from ..link_config import LinkConfig
from ..schemes.registry import check_options
from .paced_control import PacedControl, RadioTiming
from .payload_ports import PduIntake, StreamIntake, payload_kind, pdu_queue
from .radio_ends import radio_sink
from .transmit_control import REPORT_TIMEOUT_S, LockStepControl, TransmitControl
from .wiring import Composite, byte_ports

Clock = Callable[[], float]
CLOCKS = OneOf(("auto", "lock-step", "free-running", "timed"), "clock")


def new_epoch() -> int:
    return secrets.randbits(16)


def radio_timing(clock: Clock | str | None, radio: Any) -> Callable[[], RadioTiming] | None:
    """From the arguments of a harq_transmitter. None is lock-step."""
    name = clock if callable(clock) else CLOCKS(clock or "auto")

    def timing() -> RadioTiming:
        if callable(name):
            return RadioTiming(name)
        sink = radio() if callable(radio) else radio
        if isinstance(sink, radio_sink):
            side = sink._side
            if name == "timed" and not side.now_s:
                raise ValueError("a SoapySDR sink takes no timed bursts; let the clock run free")
            return RadioTiming(side.now_s, _core.samples_read_by(side.block), sink.counters)
        if not hasattr(sink, "get_time_now"):
            return RadioTiming()
        return RadioTiming(lambda: sink.get_time_now().get_real_secs())

    if radio and (callable(name) or name == "lock-step"):
        raise ValueError("give the transmitter either a clock or a radio")
    if name == "timed" and not radio:
        raise ValueError("the timed clock needs the transmitter's radio")
    if name == "free-running":
        return RadioTiming
    return timing if callable(name) or radio else None


def transmit_control(
    config: LinkConfig,
    sources: Sequence[PduSource],
    epoch: int,
    frame_limit: int | None = None,
    timeout_s: float | None = REPORT_TIMEOUT_S,
    timing: Callable[[], RadioTiming] | None = None,
    blind: bool = False,
) -> TransmitControl:
    control: TransmitControl
    if blind or timing:
        link = (BlindTransmitter if blind else RealTimeTransmitter)(
            config, sources, epoch, frame_limit
        )
        control = PacedControl(config, link, timing or partial(RadioTiming, continuous=False))
    else:
        control = LockStepControl(
            config, LinkTransmitter(config, sources, epoch, frame_limit), timeout_s
        )
    for source in sources:
        if isinstance(source, PduQueue):
            source.on_change = control.wake
    return control


class harq_transmitter(Composite):
    """Runs the HARQ scheme: payload and "feedback" in, "grants" out.

    `payload` is "pdu" for the message port "pdus", or "stream" for a byte stream per user. When
    its sources end and all is confirmed, it finishes, and so does whatever "done" is connected to.
    A PDU's metadata crosses only with `metadata`, which the receiver needs too.

    With a `radio`, which is a radio_sink or a function that returns one, it runs in real time, in
    one open burst. With a stock USRP sink there, or a `clock` that returns a radio's time in
    seconds, each frame is a burst with a "packet_len" tag. With neither, it runs in lock-step.
    With a SoapySDR radio, or a `clock` of "free-running", it gives a continuous stream at the pace
    of whatever takes it. A `blind` one expects no feedback.
    """

    def __init__(
        self,
        config: LinkConfig,
        payload: str = "pdu",
        clock: Clock | str | None = None,
        radio: Any = None,
        metadata: bool = False,
        blind: bool = False,
    ) -> None:
        check_options([config])
        streaming = payload_kind(payload) == "stream"
        super().__init__("harq_transmitter", byte_ports(streaming * config.users), byte_ports(0))
        queues = [PduQueue() if streaming else pdu_queue(config) for _ in range(config.users)]
        self._control = transmit_control(
            config, queues, new_epoch(), timing=radio_timing(clock, radio), blind=blind
        )
        self._pdu_intake = PduIntake(queues, metadata)
        self._stream_intakes = list(map(StreamIntake, queues)) if streaming else []
        for user, intake in enumerate(self._stream_intakes):
            self.connect((self, user), intake)
        if not streaming:
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._pdu_intake, "pdus")
        self.message_port_register_hier_in("feedback")
        self.msg_connect(self, "feedback", self._control, "feedback")
        self.pass_out(self._control, "grants", "done")

    def set_config(self, config: LinkConfig) -> None:
        """Change the scheme or its settings while the link runs."""
        self._control.link.set_config(config)

    def counters(self) -> dict[str, float]:
        """On a radio: late and skipped slots, the lead, and the radio_sink's own counters."""
        return self._control.counters()

    @property
    def statistics(self) -> LinkStatistics:
        return self._control.link.statistics

    @property
    def dropped_pdus(self) -> int:
        """PDUs that were dropped: the link was overloaded, or they were not 1 to 65536 bytes."""
        return self._pdu_intake.dropped_pdus

    @property
    def failure(self) -> Exception | None:
        """The exception that ended the block, if one did."""
        return self._control.failure
