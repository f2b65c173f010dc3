# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes as sources of PDUs, and the check of generated traffic."""

import os
import stat
import threading
from typing import BinaryIO

from ..delivery.sources import (
    STREAM_PDU_BYTES,
    IteratorSource,
    PduQueue,
    PduSource,
    file_pdus,
    generated_pdus,
)
from ..errors import TransferError
from ..recordings.outputs import Output


def open_source(file: BinaryIO) -> tuple[PduSource, int | None]:
    """The PDUs of a file or a pipe, and their total size if that is known."""
    status = os.fstat(file.fileno())
    if stat.S_ISREG(status.st_mode):
        return IteratorSource(file_pdus(file)), status.st_size
    queue = PduQueue()
    threading.Thread(target=_read_pipe, args=(file, queue), daemon=True).start()
    return queue, None


def _read_pipe(file: BinaryIO, queue: PduQueue) -> None:
    try:
        while pdu := os.read(file.fileno(), STREAM_PDU_BYTES):
            queue.offer(pdu, wait_s=None)
    except OSError as error:
        queue.close(error)
    else:
        queue.close()


class TrafficCheck(Output):
    def __init__(self, seed: int) -> None:
        self._expected = generated_pdus(seed)

    def write(self, pdu: bytes) -> None:
        # Each PDU starts with its number, so those that were lost can be passed over.
        if pdu != next(expected for expected in self._expected if expected[:8] >= pdu[:8]):
            raise TransferError("the generated traffic arrived changed")
