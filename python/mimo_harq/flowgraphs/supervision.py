# SPDX-License-Identifier: GPL-3.0-or-later
"""Starting, watching and stopping flowgraphs."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from gnuradio import gr

from ..errors import TransferError

WATCH_INTERVAL_S = 0.1
_STOP_PATIENCE_S = 0.7
_POLL_S = 0.025

_unjoined: set[gr.top_block] = set()
"""Freeing one would join its threads with the GIL held, which its Python blocks need to stop."""


@contextmanager
def running(graph: gr.top_block) -> Iterator[threading.Event]:
    """Runs the flowgraph within the block. The event is set afterwards, once it has stopped."""
    stopped = threading.Event()

    def join() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        _unjoined.discard(graph)
        stopped.set()

    _unjoined.add(graph)
    try:
        # In here, because an interrupt may come while the first blocks are already running.
        graph.start()
        logging.getLogger(__name__).info("Running the %s", graph.name())
        yield stopped
    finally:
        # In this order: to interrupt Boost's threads while they are being joined corrupts the heap.
        graph.stop()
        threading.Thread(target=join, daemon=True).start()
        # A block that is writing to a stalled pipe cannot be interrupted.
        stopped.wait(_STOP_PATIENCE_S)


def wait_until(condition: Callable[[], bool], limit_s: float) -> bool:
    deadline = time.monotonic() + limit_s
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(_POLL_S)
    return met


class Fallible(Protocol):
    failure: Exception | None


def raise_failure(*blocks: Fallible) -> None:
    for block in blocks:
        if isinstance(block.failure, OSError):
            raise TransferError(f"cannot read the input: {block.failure.strerror}")
        if block.failure:
            raise block.failure


class StallWatch:
    """Tells when a sign of progress has kept its value for `limit_s`. A limit of 0 is none."""

    def __init__(self, limit_s: float) -> None:
        self._limit_s = limit_s
        self._sign: object = None
        self._changed_at = time.monotonic()

    def stalled(self, sign: object) -> bool:
        if sign != self._sign:
            self._sign, self._changed_at = sign, time.monotonic()
        return 0 < self._limit_s < time.monotonic() - self._changed_at
