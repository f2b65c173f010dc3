# SPDX-License-Identifier: GPL-3.0-or-later
"""The HARQ transmitter block."""

import secrets
import threading
from collections.abc import Sequence
from typing import Any

import pmt
from gnuradio import gr

from .. import _core
from ..config.link import LinkConfig
from ..delivery.sources import PduQueue, PduSource
from ..link.statistics import LinkStatistics
from ..link.transmitter import LinkTransmitter
from .message_block import MessageBlock
from .payload_ports import PduIntake, StreamIntake, byte_ports, payload_kind

REPORT_TIMEOUT_S = 1.0


def new_epoch() -> int:
    return secrets.randbits(16)


class TransmitControl(MessageBlock):
    """Message port "feedback" to "grants", around a LinkTransmitter."""

    def __init__(self, config: LinkConfig, link: LinkTransmitter, timeout_s: float | None) -> None:
        super().__init__("harq_transmitter")
        self.link = link
        self._resources = config._resources
        self._max_queued_grants = config.feedback_delay
        self._timeout_s = timeout_s
        self._sent_since_tick = False
        self._grants = self.add_output("grants")
        self.add_output("done")
        self.add_input("feedback", self._on_feedback)
        self._wake = self.add_input("wake", lambda _: self._send())
        self._tick = self.add_input("tick", self._on_tick)

    def wake(self) -> None:
        """Any thread may say that the source has more."""
        if not self.nmsgs(self._wake):
            self._post(self._wake, pmt.PMT_T)

    def start(self) -> bool:
        super().start()
        if self._timeout_s:
            threading.Thread(target=self._run_clock, daemon=True).start()
        self.wake()
        return True

    def _run_clock(self) -> None:
        while not self.stopped.wait(self._timeout_s):
            if not self.nmsgs(self._tick):
                self._post(self._tick, pmt.PMT_T)

    def _on_feedback(self, message: Any) -> None:
        self.link.receive(_core.from_pdu(message) or b"")
        self._send()

    def _on_tick(self, _: object) -> None:
        if not self._sent_since_tick:
            self.link.time_out()
        self._send()
        self._sent_since_tick = False

    def _send(self) -> None:
        # Lock-step alone keeps the queue this short, but for timeouts.
        queued = _core.queued_downstream(self.to_basic_block(), self._grants)
        for _ in range(2 * self._max_queued_grants - queued):
            if not (grant := self.link.next_grant()):
                break
            self.message_port_pub(self._grants, _core.grant_message(self._resources, grant))
            self._sent_since_tick = True
        if self.link.finished:
            self.finish()


def transmit_control(
    config: LinkConfig,
    sources: Sequence[PduSource],
    epoch: int,
    frame_limit: int | None = None,
    timeout_s: float | None = REPORT_TIMEOUT_S,
) -> TransmitControl:
    link = LinkTransmitter(config, sources, epoch, frame_limit)
    control = TransmitControl(config, link, timeout_s)
    for source in sources:
        if isinstance(source, PduQueue):
            source.on_change = control.wake
    return control


class harq_transmitter(gr.hier_block2):
    """Runs the HARQ scheme: payload and "feedback" in, "grants" out.

    `payload` is "pdu" for the message port "pdus", or "stream" for a byte stream per user. When
    its sources end and all is confirmed, it finishes, and so does whatever "done" is connected to.
    """

    def __init__(self, config: LinkConfig, payload: str = "pdu") -> None:
        streaming = payload_kind(payload) == "stream"
        super().__init__("harq_transmitter", byte_ports(streaming * config.users), byte_ports(0))
        queues = [PduQueue() for _ in range(config.users)]
        self._control = transmit_control(config, queues, new_epoch())
        self._pdu_intake = PduIntake(queues)
        self._stream_intakes = list(map(StreamIntake, queues)) if streaming else []
        for user, intake in enumerate(self._stream_intakes):
            self.connect((self, user), intake)
        if not streaming:
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._pdu_intake, "pdus")
        self.message_port_register_hier_in("feedback")
        self.msg_connect(self, "feedback", self._control, "feedback")
        for port in ("grants", "done"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._control, port, self, port)

    @property
    def statistics(self) -> LinkStatistics:
        return self._control.link.statistics

    @property
    def dropped_pdus(self) -> int:
        """PDUs that were refused: the queue was full, or they were not 1 to 65536 bytes."""
        return self._pdu_intake.dropped_pdus

    @property
    def failure(self) -> Exception | None:
        """The exception that ended the block, if one did."""
        return self._control.failure
