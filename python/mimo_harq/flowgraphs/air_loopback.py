# SPDX-License-Identifier: GPL-3.0-or-later
"""A loopback whose reports return over the air. It needs no flowgraph."""

import time
from collections.abc import Sequence

from ..delivery.sources import PduSource
from ..errors import TransferError
from ..link.results import RunResult
from ..recordings.outputs import Output
from ..simulation.air_loop import AirLoop
from .supervision import WATCH_INTERVAL_S, StallWatch
from .transfers import Transfer, received


def loopback_over_air(
    transfer: Transfer, sources: Sequence[PduSource], output: Output, slots: int | None
) -> RunResult:
    loop, watcher = AirLoop(transfer.link, transfer.channel, sources, slots), transfer.watcher
    sender, [receiver] = loop.transmitter, loop.receivers
    for logger in transfer.loggers:
        logger(sender)
        logger(receiver)
    started = shown = time.perf_counter()
    stall, delivery = StallWatch(0 if slots else watcher.timeout_s), sender.users[0].delivery

    def watch() -> None:
        nonlocal shown
        for arrival in loop.take_arrivals():
            for pdu in arrival.pdus:
                output.write(pdu)
        if (now := time.perf_counter()) - shown > WATCH_INTERVAL_S:
            shown = now
            watcher.on_progress(sender.confirmed_bytes, sender.statistics)
            waits_for_input = delivery.idle and sender.hears_peer(sender._slot)
            if stall.stalled(now if waits_for_input else sender.confirmed_bytes):
                raise TransferError(
                    f"nothing got through for {watcher.timeout_s:g} s: "
                    "the SNR is too low one way or the other"
                )

    loop.on_idle = watch
    while grant := loop.next_grant():
        loop.pass_slot(grant)
        watch()
    user = received(receiver.delivery, None if slots else output)
    user.sent_sha256 = None if slots else delivery.sha256
    result = RunResult(
        transfer.link, transfer.channel, sender.statistics, [user], time.perf_counter() - started
    )
    result.other_slots = loop.slot - sender.statistics.frames
    return result
