# SPDX-License-Identifier: GPL-3.0-or-later
"""IP packets across the link, between TUN devices."""

import fcntl
import os
import struct
import threading
from collections.abc import Callable
from contextlib import suppress

import zmq

from .._core import MAX_PDU_BYTES
from ..delivery.sources import PduQueue
from ..feedback.sockets import open_socket
from ..recordings.outputs import Output

RETURN_ADDRESS = "tcp://127.0.0.1:5604"
_TUNSETIFF = 0x400454CA
_IFF_TUN_WITHOUT_PACKET_INFO = 0x1001
_QUEUE_BYTES = 1 << 16
"""Small, because TCP fills whatever queue it finds, and all of it is delay."""


class Tunnel(Output):
    """One end. Packets towards the receiver take the air; those coming back take a ZMQ socket."""

    def __init__(self, name: str, key_file: str) -> None:
        self._key_file = key_file
        if not 0 < len(name.encode()) < 16:
            raise ValueError("a TUN device's name must have 1 to 15 characters")
        try:
            self._file = os.open("/dev/net/tun", os.O_RDWR)
            fcntl.ioctl(
                self._file,
                _TUNSETIFF,
                struct.pack("16sH22x", name.encode(), _IFF_TUN_WITHOUT_PACKET_INFO),
            )
        except OSError as error:
            hint = f"make it first with: sudo ip tuntap add {name} mode tun user $USER"
            raise ValueError(
                f"cannot open the TUN device {name}: {error.strerror}; {hint}"
            ) from None

    def write(self, pdu: bytes) -> None:
        # As a router would: the interface may be down, or the packet malformed.
        with suppress(OSError):
            os.write(self._file, pdu)

    def start_sending(self, return_address: str) -> PduQueue:
        """At the transmitter. What does not fit the queue is dropped, as TCP expects."""
        queue, returning = (
            PduQueue(_QUEUE_BYTES),
            open_socket(zmq.PULL, return_address, True, self._key_file),
        )
        _keep_moving(returning.recv, self.write)
        _keep_moving(self._read, queue.offer)
        return queue

    def start_returning(self, return_address: str) -> None:
        """At the receiver."""
        returning = open_socket(zmq.PUSH, return_address, False, self._key_file)
        _keep_moving(self._read, lambda packet: returning.send(packet, zmq.NOBLOCK))

    def _read(self) -> bytes:
        return os.read(self._file, MAX_PDU_BYTES)


def _keep_moving(take: Callable[[], bytes], give: Callable[[bytes], object]) -> None:
    def move() -> None:
        while True:
            with suppress(zmq.Again):
                give(take())

    threading.Thread(target=move, daemon=True).start()
