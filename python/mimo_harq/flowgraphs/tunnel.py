# SPDX-License-Identifier: GPL-3.0-or-later
"""The way back for a one-way link's packets, over ZMQ."""

import threading
from contextlib import suppress

import zmq

from ..feedback.sockets import open_socket
from .packet_ports import PacketPort

RETURN_ADDRESS = "tcp://127.0.0.1:5604"


def take_returns(port: PacketPort, address: str, key_file: str) -> None:
    """At the transmitter."""
    returning = open_socket(zmq.PULL, address, True, key_file)

    def move() -> None:
        while True:
            with suppress(zmq.Again):
                port.write(returning.recv())

    threading.Thread(target=move, daemon=True).start()


def give_returns(port: PacketPort, address: str, key_file: str) -> None:
    """At the receiver."""
    returning = open_socket(zmq.PUSH, address, False, key_file)

    def send(packet: bytes) -> bool:
        with suppress(zmq.Again):
            returning.send(packet, zmq.NOBLOCK)
            return True
        return False

    port.start_reading(send)
