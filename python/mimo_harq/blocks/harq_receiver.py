# SPDX-License-Identifier: GPL-3.0-or-later
"""The HARQ receiver block."""

import time
from collections.abc import Callable
from typing import Any

from .. import _core
from ..delivery.sources import PduQueue
from ..link.receiver import LinkReceiver
from ..link.statistics import LinkStatistics
from ..link_config import LinkConfig
from .message_block import MessageBlock
from .payload_ports import STOP_CHECK_S, StreamOutlet, payload_kind
from .pdu_metadata import MetadataReader
from .wiring import Composite, byte_ports

_MAX_QUEUED_MESSAGES = 256
_QUEUE_CHECK_S = 0.001


class ReceiveControl(MessageBlock):
    """Message port "detections" to "feedback" and "pdus", around a LinkReceiver.

    PDUs go to `deliver` instead, if given. Delivery may wait, which holds the whole link back.
    """

    def __init__(
        self,
        config: LinkConfig,
        user: int,
        deliver: Callable[[bytes], None] | None,
        metadata: bool = False,
    ) -> None:
        super().__init__("harq_receiver")
        self._to_message = MetadataReader().unwrap if metadata else _core.to_pdu
        self.link = LinkReceiver(config, user)
        self.first_stream_only = False
        """Ignore a transmitter that has started afresh, but for counting it."""
        self.delivering = False
        """PDUs have left the link, and the sink has not taken them all."""
        self.on_end: Callable[[], None] = lambda: None
        self._deliver = deliver or self._publish_pdu
        self._feedback = self.add_output("feedback", "feedback_sink")
        self._pdus = self.add_output("pdus")
        self.add_input("detections", self._on_detection)

    def stop(self) -> bool:
        # A flowgraph that is locked stops its blocks too, and starts them again.
        if self.finished():
            self.on_end()
        return super().stop()

    def _on_detection(self, message: Any) -> None:
        detection = _core.detection_of(message)
        if detection is None:
            raise ValueError('"detections" takes only the output of the detector')
        pdus, feedback = self.link.process(detection)
        if self.first_stream_only and self.link.restarts:
            return
        self.delivering = bool(pdus)
        for pdu in pdus:
            self._deliver(pdu)
        self.delivering = False
        if self._feedback.queued() < _MAX_QUEUED_MESSAGES:
            self._feedback.publish_pdu(feedback)

    def _publish_pdu(self, pdu: bytes) -> None:
        while self._pdus.queued() >= _MAX_QUEUED_MESSAGES and not _core.stop_requested():
            time.sleep(_QUEUE_CHECK_S)
        self._pdus.publish(self._to_message(pdu))


class harq_receiver(Composite):
    """Delivers the payload in order and reports on each frame: "detections" in, "feedback" out.

    `payload` is "pdu" for the message port "pdus", or "stream" for a byte stream. With
    `metadata`, which the transmitter needs too, PDUs keep theirs.
    """

    def __init__(
        self, config: LinkConfig, payload: str = "pdu", user: int = 0, metadata: bool = False
    ) -> None:
        streaming = payload_kind(payload) == "stream"
        super().__init__("harq_receiver", byte_ports(0), byte_ports(int(streaming)))
        self._queue = PduQueue()
        self._control = ReceiveControl(config, user, self._enqueue if streaming else None, metadata)
        if streaming:
            self._outlet = StreamOutlet(self._queue)
            self._control.on_end = self._queue.close
            self.connect(self._outlet, self)
        else:
            self.pass_out(self._control, "pdus")
        self.message_port_register_hier_in("detections")
        self.msg_connect(self, "detections", self._control, "detections")
        self.pass_out(self._control, "feedback")

    def _enqueue(self, pdu: bytes) -> None:
        while not self._queue.offer(pdu, STOP_CHECK_S):
            if self._outlet.detail().done():
                return
            if _core.stop_requested():
                # It is about to be confirmed, and the flowgraph may start again.
                self._queue.put(pdu)
                return

    @property
    def statistics(self) -> LinkStatistics:
        return self._control.link.statistics

    @property
    def lost_pdus(self) -> int:
        """PDUs that never arrived, on a link that is not acknowledged."""
        return self._control.link.delivery.lost_pdus

    @property
    def failure(self) -> Exception | None:
        """The exception that ended the block, if one did."""
        return self._control.failure
