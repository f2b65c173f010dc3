# SPDX-License-Identifier: GPL-3.0-or-later
"""The message block around a LinkTransmitter, and its lock-step form."""

import logging
import threading
from typing import Any

import pmt
from gnuradio import gr

from .. import _core
from ..link.transmitter import LinkTransmitter
from ..link_config import LinkConfig
from .message_block import MessageBlock

REPORT_TIMEOUT_S = 0.5
_STARVED_TIMEOUTS = 3
_UNANSWERED_TIMEOUTS = 10


class TransmitControl(MessageBlock):
    """Message port "feedback" to "grants". A subclass says when a frame is planned."""

    def __init__(self, config: LinkConfig, link: LinkTransmitter) -> None:
        super().__init__("harq_transmitter")
        self.link = link
        self._config = config
        self._warned = False
        self._grants = self.add_output("grants", "encoder")
        self.add_output("done")
        self.add_input("feedback", self._on_feedback)

    def counters(self) -> dict[str, float]:
        return {}

    def wake(self) -> None:
        """Any thread may say that a source has more."""

    def warn(self, text: str) -> None:
        if self.log_failure:
            gr.logger(self.alias()).warn(text)
        else:
            logging.getLogger(__name__).warning("warning: %s", text)

    def _on_feedback(self, message: Any) -> None:
        self.link.receive(_core.from_pdu(message) or b"")
        if self.link.mismatch and self.log_failure and not self._warned:
            self._warned = True
            gr.logger(self.alias()).warn(f"the ends are set differently: {self.link.mismatch}")


class LockStepControl(TransmitControl):
    """Plans a frame as soon as the feedback allows, or after `timeout_s` without any."""

    def __init__(
        self, config: LinkConfig, link: LinkTransmitter, timeout_s: float | None = REPORT_TIMEOUT_S
    ) -> None:
        super().__init__(config, link)
        self._timeout_s = timeout_s
        self._sent_since_tick = False
        self._timeouts = self._starved = self._read_by_timeout = 0
        self._wake = self.add_input("wake", lambda _: self._send())
        self._tick = self.add_input("tick", self._on_tick)

    def wake(self) -> None:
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
        super()._on_feedback(message)
        self._send()

    def _on_tick(self, _: object) -> None:
        if not self._sent_since_tick:
            self._diagnose()
            self.link.time_out()
        self._send()
        self._sent_since_tick = False

    def _diagnose(self) -> None:
        """A starved link is answered only for what each timeout pushes through the buffers."""
        link = self.link
        answers, self._read_by_timeout = (
            link.messages_read - self._read_by_timeout,
            link.messages_read,
        )
        if link.idle:
            return
        self._timeouts += 1
        if self._starved < _STARVED_TIMEOUTS and answers:
            # Buffers may hold many frames, but then they have taken as many timeouts to fill.
            few = answers <= 4 * self._config.feedback_delay * self._timeouts * len(link.users)
            self._starved, self._timeouts = (self._starved + 1) * few, 0
            if self._starved == _STARVED_TIMEOUTS:
                self.warn(
                    "lock-step is starved: the path to the receiver holds more than "
                    f"{self._config.feedback_delay} frames; set the clock to free-running, "
                    "or raise feedback_delay"
                )
        elif self._timeouts == _UNANSWERED_TIMEOUTS and not link.messages_read and self.log_failure:
            self.warn(
                "no receiver has answered, and lock-step waits for one; for a file, set the "
                "feedback address to none, and behind deep buffers the clock to free-running"
            )

    def _send(self) -> None:
        # Lock-step alone keeps the queue this short, but for timeouts.
        for _ in range(2 * self._config.feedback_delay - self._grants.queued()):
            if not (grant := self.link.next_grant()):
                break
            self._grants.publish(_core.grant_message(self._config._resources, grant))
            self._sent_since_tick = True
        if self.link.finished:
            self.finish()
