# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of the ZMQ feedback link."""

import threading
from typing import Any

import zmq

from .. import _core
from ..config.channel import ChannelConfig
from ..feedback.faults import FeedbackFaults
from ..feedback.sockets import MAX_QUEUED_MESSAGES, open_socket
from .message_block import MessageBlock

FEEDBACK_ADDRESS = "tcp://127.0.0.1:5603"


class _FeedbackEnd(MessageBlock):
    def __init__(
        self,
        name: str,
        kind: int,
        address: str,
        bind: bool,
        faults: ChannelConfig | None,
        key_file: str,
    ) -> None:
        super().__init__(name)
        self.dropped_messages = 0
        """Those that found their queue full."""
        self._faults = FeedbackFaults(faults or ChannelConfig(), "source" * (kind == zmq.PULL))
        self._socket = open_socket(kind, address, bind, key_file)
        self._endpoint = self._socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def endpoint(self) -> str:
        """The address in use, with any wildcard port resolved."""
        return self._endpoint


class feedback_sink(_FeedbackEnd):
    """Sends the receiver's "feedback" over a ZMQ PUSH socket. It never waits for the peer.

    `faults` simulates that channel's feedback_loss and feedback_ber. With a `key_file` from
    `mimo-harq keygen`, which both ends need, the link is authenticated and encrypted.
    """

    def __init__(
        self,
        address: str = FEEDBACK_ADDRESS,
        bind: bool = False,
        faults: ChannelConfig | None = None,
        key_file: str = "",
    ) -> None:
        super().__init__("feedback_sink", zmq.PUSH, address, bind, faults, key_file)
        self.add_input("feedback", self._send)

    def _send(self, message: Any) -> None:
        try:
            self._socket.send(self._faults.apply(_core.from_pdu(message) or b""), zmq.NOBLOCK)
        except zmq.Again:
            self.dropped_messages += 1


class feedback_source(_FeedbackEnd):
    """Gives what arrives on a ZMQ PULL socket to the transmitter, as "feedback".

    Connect "done" to the HARQ transmitter's to let the flowgraph finish with its payload.
    """

    def __init__(
        self,
        address: str = FEEDBACK_ADDRESS,
        bind: bool = True,
        faults: ChannelConfig | None = None,
        key_file: str = "",
    ) -> None:
        super().__init__("feedback_source", zmq.PULL, address, bind, faults, key_file)
        self._output = self.add_output("feedback", "harq_transmitter")
        self.add_input("done", lambda _: None)
        self._listener: threading.Thread | None = None

    def start(self) -> bool:
        super().start()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        return True

    def stop(self) -> bool:
        super().stop()
        if self._listener:
            self._listener.join()
        return True

    def _listen(self) -> None:
        while not self.stopped.is_set():
            try:
                data = self._socket.recv()
            except zmq.Again:
                continue
            if self._output.queued() < MAX_QUEUED_MESSAGES:
                self._output.publish_pdu(self._faults.apply(data))
            else:
                self.dropped_messages += 1
