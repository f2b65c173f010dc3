# SPDX-License-Identifier: GPL-3.0-or-later
"""Starting, watching and stopping flowgraphs."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from gnuradio import gr

from ..blocks.message_block import MessageBlock
from ..errors import TransferError

WATCH_INTERVAL_S = 0.1
_STOP_PATIENCE_S = 0.7


def watch_for_end(graph: gr.top_block) -> threading.Event:
    """An event that is set once all the blocks of a started flowgraph have stopped."""
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    return ended


@contextmanager
def running(graph: gr.top_block) -> Iterator[Callable[[], threading.Event]]:
    """Runs the flowgraph within the block. The function gives an event for its own end."""
    # Watched only on demand. Most callers stop a flowgraph just as it is ending, and Boost's
    # threads are not safe to interrupt while another thread is joining them.
    ended = cache(lambda: watch_for_end(graph))
    try:
        # In here, because an interrupt may come while the first blocks are already running.
        graph.start()
        logging.getLogger(__name__).info("Running the %s", graph.name())
        yield ended
    finally:
        graph.stop()
        # A block that is writing to a stalled pipe cannot be interrupted.
        ended().wait(_STOP_PATIENCE_S)


def raise_failure(*blocks: MessageBlock) -> None:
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
