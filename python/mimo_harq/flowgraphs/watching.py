# SPDX-License-Identifier: GPL-3.0-or-later
"""Watches the ends of a running transfer, and says why one has stalled."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..blocks.harq_receiver import ReceiveControl
from ..blocks.transmit_control import TransmitControl
from ..errors import TransferError
from ..link.statistics import LinkStatistics
from ..link.transmitter import LinkTransmitter
from .supervision import WATCH_INTERVAL_S, Fallible, StallWatch, raise_failure, wait_until

_LINGER_S = 3.0
"""A finished receiver goes on answering until it has heard nothing for this long."""
_MISMATCH_PATIENCE_S = 2.0


def _mismatch_error(link: LinkTransmitter) -> TransferError:
    return TransferError(f"the ends are set differently: {link.mismatch}")


@dataclass(frozen=True)
class Watcher:
    timeout_s: float
    """Give up after this long without progress; 0 never does."""
    on_progress: Callable[[int, LinkStatistics], None] = lambda payload_bytes, statistics: None

    def follow_sender(self, control: TransmitControl, receivers: Sequence[Fallible]) -> None:
        link = control.link
        watch, brief = StallWatch(self.timeout_s), StallWatch(_MISMATCH_PATIENCE_S)
        while not control.stopped.wait(WATCH_INTERVAL_S):
            raise_failure(*receivers)
            self.on_progress(link.confirmed_bytes, link.statistics)
            progress = time.monotonic() if link.idle and link.frame_limit is None else link.progress
            stuck = link.mismatch and not link.idle
            # A stray receiver's settings must not end a link that works.
            if (
                brief.stalled(link.confirmed_bytes if stuck else time.monotonic())
                and self.timeout_s
            ):
                raise _mismatch_error(link)
            if watch.stalled(progress):
                raise TransferError(self._stall_cause(control))
        raise_failure(control)
        if link.mismatch and not link.confirmed_bytes:
            raise _mismatch_error(link)

    def follow_samples(self, modulator: Any, drained: Callable[[], bool]) -> None:
        """With no feedback, only the modulator's own end shows that all has gone out."""
        self.follow_channel(
            lambda: modulator.detail().done() and drained(), lambda: modulator.nitems_written(0)
        )

    def follow_to_end(self, control: ReceiveControl) -> None:
        """After a transmitter that has waited for nothing."""
        silence = StallWatch(_LINGER_S)
        while not (control.stopped.wait(WATCH_INTERVAL_S) or control.link.delivery.ended):
            if silence.stalled(
                time.monotonic() if control.delivering else control.link.statistics.frames
            ):
                return

    def follow_channel(self, ended: Callable[[], bool], samples_passed: Callable[[], int]) -> None:
        watch = StallWatch(self.timeout_s)
        while not wait_until(ended, WATCH_INTERVAL_S):
            if watch.stalled(samples_passed()):
                cause = "check that the transmitter and the receiver run, and the addresses"
                raise TransferError(f"no samples passed for {self.timeout_s:g} s; {cause}")

    def follow_receiver(self, control: ReceiveControl, answering: bool = True) -> None:
        link = control.link
        silence, linger = StallWatch(self.timeout_s), StallWatch(_LINGER_S)
        while not control.stopped.wait(WATCH_INTERVAL_S):
            self.on_progress(link.delivery.delivered_bytes, statistics := link.statistics)
            if control.first_stream_only and link.restarts:
                return
            # Nothing is heard while the sink keeps the receiver waiting.
            progress = time.monotonic() if control.delivering else statistics.frames
            if link.delivery.ended:
                if not answering or linger.stalled(progress):
                    return
            elif silence.stalled(progress):
                raise TransferError(self.silence_cause(statistics))

    def silence_cause(self, statistics: LinkStatistics) -> str:
        if statistics.frames:
            return f"the transmitter has not been heard for {self.timeout_s:g} s"
        if statistics.missed_frames:
            return "samples came but held no frame; check the SNR, and that the ends are set alike"
        return "no samples came; check that the transmitter and the channel run, and the addresses"

    def _stall_cause(self, control: TransmitControl) -> str:
        statistics = control.link.statistics
        if control.link.mismatch:
            cause = control.link.mismatch
        elif not control.link.messages_read:
            cause = "no receiver answered; check that it runs, the addresses, and any key"
        elif 2 * statistics.missed_frames > statistics.frames:
            cause = "the receiver finds no frames; check the SNR, and that the ends are set alike"
        elif 2 * statistics.lost_reports > statistics.frames:
            cause = "the receiver's reports do not arrive"
        else:
            cause = "the receiver has stopped, or the SNR is too low for any data"
        return f"nothing got through for {self.timeout_s:g} s: {cause}"
