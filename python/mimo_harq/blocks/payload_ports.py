# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks at the user's ports, which pass PDUs or bytes to and from a PduQueue."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _core
from ..config.mac import Mac
from ..config.parsing import OneOf
from ..delivery.sources import STREAM_PDU_BYTES, PacketQueue, PduQueue
from .message_block import MessageBlock
from .pdu_metadata import MetadataWriter

payload_kind = OneOf(("pdu", "stream"), "payload")

STOP_CHECK_S = 0.05
"""How often a block that waits looks whether the flowgraph has been stopped."""
_OVERLOAD_S = 0.5


def pdu_queue(config: Mac) -> PacketQueue:
    return PacketQueue(config._queue_limit_s, _OVERLOAD_S)


class PduIntake(MessageBlock):
    """Sorts PDUs by the "user" in their metadata, 0 if there is none.

    Message ports have no back-pressure, so a PDU that finds its queue full is dropped.
    """

    def __init__(self, queues: Sequence[PduQueue], metadata: bool = False) -> None:
        super().__init__("pdu_intake")
        self._writer = MetadataWriter(metadata, lambda text: gr.logger(self.alias()).warn(text))
        self.dropped_pdus = 0
        self._queues = queues
        self.add_input("pdus", self._take)

    def _take(self, message: Any) -> None:
        try:
            pdu = _core.from_pdu(message)
            if pdu is None:
                raise ValueError("it is not a PDU of bytes")
            queue = self._queues[self._user_of(message)]
            before = queue.dropped
            refused = not queue.offer(self._writer.wrap(message, pdu))
            self._count(refused + queue.dropped - before, "the link is slower than its source")
        except ValueError as reason:
            self._count(1, str(reason))

    def _count(self, dropped: int, reason: str) -> None:
        before, self.dropped_pdus = self.dropped_pdus, self.dropped_pdus + dropped
        if self.dropped_pdus.bit_length() > before.bit_length():
            gr.logger(self.alias()).warn(f"PDU dropped ({self.dropped_pdus} so far): {reason}")

    def _user_of(self, message: Any) -> int:
        if len(self._queues) == 1 or not pmt.is_dict(metadata := pmt.car(message)):
            return 0
        user = pmt.to_python(pmt.dict_ref(metadata, pmt.intern("user"), pmt.from_long(0)))
        if not isinstance(user, int) or not 0 <= user < len(self._queues):
            raise ValueError(f"its user is not 0 to {len(self._queues) - 1}")
        return user

    def stop(self) -> bool:
        # Only a source that ran out ends the stream; a stopped flowgraph does not.
        for queue in self._queues if self.finished() else ():
            queue.close()
        return super().stop()


class StreamIntake(gr.sync_block):
    def __init__(self, queue: PduQueue) -> None:
        super().__init__("stream_intake", [np.uint8], None)
        self._queue = queue

    def work(self, inputs: list[NDArray[np.uint8]], _: object) -> int:
        taken = 0
        while pdu := inputs[0][taken : taken + STREAM_PDU_BYTES].tobytes():
            if not self._queue.offer(pdu, 0 if taken else STOP_CHECK_S):
                break
            taken += len(pdu)
        return taken

    def stop(self) -> bool:
        if self.detail().done():
            self._queue.close()
        return True


class StreamOutlet(gr.sync_block):
    def __init__(self, queue: PduQueue) -> None:
        super().__init__("stream_outlet", None, [np.uint8])
        self._queue = queue
        self._unwritten = memoryview(b"")
        # Any message wakes a source that has gone to sleep.
        wake = pmt.intern("wake")
        self.message_port_register_in(wake)
        self.set_msg_handler(wake, self._woken)
        queue.on_change = lambda: self._post(wake, pmt.PMT_T)

    def _woken(self, _: object) -> None:
        pass

    def work(self, _: object, outputs: list[NDArray[np.uint8]]) -> int:
        written = 0
        while written < len(outputs[0]):
            if not self._unwritten:
                pdu = self._queue.pull()
                if not pdu:
                    return written if written or pdu is None else int(gr.WORK_DONE)
                self._unwritten = memoryview(pdu)
            part = self._unwritten[: len(outputs[0]) - written]
            outputs[0][written : written + len(part)] = np.frombuffer(part, np.uint8)
            self._unwritten = self._unwritten[len(part) :]
            written += len(part)
        return written
