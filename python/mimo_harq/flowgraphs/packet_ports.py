# SPDX-License-Identifier: GPL-3.0-or-later
"""Where packets enter and leave the host: TUN and TAP devices, and UDP."""

import errno
import fcntl
import os
import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress

from .._core import MAX_PDU_BYTES
from ..delivery.sources import PacketQueue
from ..errors import TransferError
from ..recordings.outputs import Output

_TUNSETIFF, _SIOCGIFMTU = 0x400454CA, 0x8921
_FLAGS = {"tun": 0x1001, "tap": 0x1002}
"""Both without packet information."""
_ETHERNET_BYTES = 18
"""With a VLAN tag."""
_GONE = (errno.EBADFD, errno.EFAULT)


class PacketPort(Output):
    """What is written to it leaves as a packet."""

    def __init__(self, largest_bytes: int) -> None:
        self.failure: Exception | None = None
        self._largest_bytes = largest_bytes
        self._refused = 0
        self._queue: PacketQueue | None = None

    @property
    def dropped(self) -> int:
        """On their way in: too long, or too late."""
        return self._refused + (self._queue.dropped if self._queue else 0)

    def read(self) -> bytes:
        raise NotImplementedError

    def start_queue(self, limit_s: float) -> PacketQueue:
        queue = self._queue = PacketQueue(limit_s)
        self.start_reading(queue.offer)
        return queue

    def start_reading(self, take: Callable[[bytes], bool]) -> None:
        def move() -> None:
            try:
                while True:
                    packet = self.read()
                    self._refused += not (0 < len(packet) <= self._largest_bytes and take(packet))
            except TransferError as error:
                self.failure = error

        threading.Thread(target=move, daemon=True).start()


class NetworkDevice(PacketPort):
    def __init__(self, kind: str, name: str, largest_bytes: int = MAX_PDU_BYTES) -> None:
        super().__init__(largest_bytes)
        self._title = f"the {kind.upper()} device {name}"
        if not 0 < len(name.encode()) < 16:
            raise ValueError(f"a {kind.upper()} device's name must have 1 to 15 characters")
        remedy = f"sudo ip tuntap add {name} mode {kind} user $USER"
        try:
            # As root, attaching to a missing device would make one, and leave it down.
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                mtu = struct.unpack(
                    "16xi20x", fcntl.ioctl(probe, _SIOCGIFMTU, struct.pack("16s24x", name.encode()))
                )[0]
            self._file = os.open("/dev/net/tun", os.O_RDWR)
            fcntl.ioctl(self._file, _TUNSETIFF, struct.pack("16sH22x", name.encode(), _FLAGS[kind]))
        except OSError as error:
            cause = {
                errno.ENODEV: f"there is none; make it first with: {remedy}",
                errno.EBUSY: "another program has it open",
                errno.EINVAL: "it is another kind of device",
                errno.EPERM: f"it belongs to another user; make it anew with: {remedy}",
            }.get(error.errno or 0, error.strerror)
            raise ValueError(f"cannot open {self._title}: {cause}") from None
        if mtu > (most := largest_bytes - _ETHERNET_BYTES * (kind == "tap")):
            raise ValueError(
                f"{self._title} has an MTU of {mtu}; "
                f"lower it with: sudo ip link set {name} mtu {most}"
            )

    def write(self, pdu: bytes) -> None:
        # As a router would: the interface may be down, or the packet malformed.
        with suppress(OSError):
            os.write(self._file, pdu)

    def read(self) -> bytes:
        try:
            return os.read(self._file, 2 * MAX_PDU_BYTES)
        except OSError as error:
            cause = "it has been deleted" if error.errno in _GONE else error.strerror
            raise TransferError(f"cannot read {self._title}: {cause}") from None


class UdpPorts(PacketPort):
    """Takes datagrams at one address, and gives them to another. Either may be left out."""

    def __init__(self, listen: str | None, deliver: str | None, largest_bytes: int) -> None:
        super().__init__(largest_bytes)
        self._in = _udp_socket(listen, socket.socket.bind) if listen else None
        self._out = _udp_socket(deliver, socket.socket.connect) if deliver else None

    def write(self, pdu: bytes) -> None:
        # After a datagram that nobody took, the next call only reports that.
        for _ in range(2 * bool(self._out)):
            with suppress(OSError):
                assert self._out
                self._out.send(pdu, socket.MSG_DONTWAIT)
                return

    def start_reading(self, take: Callable[[bytes], bool]) -> None:
        if self._in:
            super().start_reading(take)

    def read(self) -> bytes:
        assert self._in
        return self._in.recv(MAX_PDU_BYTES)


def _udp_socket(address: str, attach: Callable[..., None]) -> socket.socket:
    host, _, port = address.removeprefix("udp://").rpartition(":")
    if not (port.isdecimal() and 0 < int(port) < 1 << 16):
        raise ValueError(f"{address!r} is neither PORT nor HOST:PORT")
    try:
        found = socket.getaddrinfo(host.strip("[]") or "127.0.0.1", port, type=socket.SOCK_DGRAM)
        family, kind, *_, place = min(found, key=lambda each: each[0] != socket.AF_INET)
        attach(opened := socket.socket(family, kind), place)
    except (OSError, UnicodeError) as error:
        raise ValueError(
            f"cannot use UDP at {address}: {getattr(error, 'strerror', error)}"
        ) from None
    return opened
