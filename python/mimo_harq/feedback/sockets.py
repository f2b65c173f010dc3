# SPDX-License-Identifier: GPL-3.0-or-later
"""ZMQ sockets for the way back: bounded, and secured with CURVE on request."""

import ipaddress
import logging
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import zmq
from zmq.utils import z85

from .addresses import resolve
from .keys import KeyPair, read_key
from .wire import MAX_MESSAGE_BYTES

MAX_QUEUED_MESSAGES = 256
_RECEIVE_TIMEOUT_MS = 50
_CURVE_OVERHEAD_BYTES = 64
_HEARTBEAT_MS, _SILENCE_MS = 1000, 4000
_MENDING_S = 0.5
_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_HANDSHAKE_FAILED_AUTH


class _Persistent(zmq.Socket[bytes]):
    """It connects again after a failed handshake, at which ZMQ would give up for good."""

    _address = ""
    _refusals: Any = None
    _checked_at = 0.0

    def keep_connecting(self, address: str) -> None:
        self._address, self._refusals = address, self.get_monitor_socket(_REFUSALS)
        self.connect(address)

    def send(self, *arguments: Any, **options: Any) -> Any:  # type: ignore[override, unused-ignore]
        self._mend()
        return super().send(*arguments, **options)

    def recv(self, *arguments: Any, **options: Any) -> Any:  # type: ignore[override, unused-ignore]
        self._mend()
        return super().recv(*arguments, **options)

    def _mend(self) -> None:
        if not self._refusals or time.monotonic() < self._checked_at + _MENDING_S:
            return
        self._checked_at, refused = time.monotonic(), False
        while self._refusals.poll(0):
            refused = bool(self._refusals.recv_multipart())
        if refused:
            with suppress(zmq.ZMQError):
                self.disconnect(self._address)
            self.connect(self._address)


def open_socket(kind: int, address: str, bind: bool, key_file: str = "") -> "zmq.Socket[bytes]":
    """With a receive that times out."""
    key = read_key(Path(key_file)) if key_file else None
    resolved = resolve(address, bind)
    socket = _Persistent(_guarded_context() if key else zmq.Context.instance(), kind)
    socket.ipv6 = resolved.startswith("tcp://[")
    # Without them, a host that has vanished is waited for without end.
    socket.heartbeat_ivl, socket.heartbeat_timeout = _HEARTBEAT_MS, _SILENCE_MS
    socket.linger = 0
    socket.sndhwm = socket.rcvhwm = MAX_QUEUED_MESSAGES
    socket.maxmsgsize = MAX_MESSAGE_BYTES + _CURVE_OVERHEAD_BYTES * bool(key)
    socket.rcvtimeo = _RECEIVE_TIMEOUT_MS
    if key:
        _secure(socket, key, bind)
    try:
        (socket.bind if bind else socket.keep_connecting)(resolved)
    except zmq.ZMQError as error:
        socket.close()
        action = "bind" if bind else "connect to"
        raise ValueError(f"cannot {action} {address}: {zmq.strerror(error.errno)}") from None
    if bind and not key and _reaches_other_hosts(socket.getsockopt_string(zmq.LAST_ENDPOINT)):
        logging.getLogger(__name__).warning(
            "warning: any host that reaches %s can steer this link; "
            "give both ends a key from mimo-harq keygen",
            address,
        )
    return socket


def _reaches_other_hosts(endpoint: str) -> bool:
    transport, _, place = endpoint.partition("://")
    if transport in ("ipc", "inproc"):
        return False
    try:
        return not ipaddress.ip_address(place.rpartition(":")[0].strip("[]")).is_loopback
    except ValueError:
        return True


def _secure(socket: "zmq.Socket[bytes]", key: KeyPair, server: bool) -> None:
    socket.curve_publickey, socket.curve_secretkey = key
    if server:
        socket.curve_server = True
        # The domain tells _admit which key to expect.
        socket.zap_domain = key.public
    else:
        socket.curve_serverkey = key.public


@cache
def _guarded_context() -> "zmq.Context[zmq.Socket[bytes]]":
    """CURVE alone admits any client that knows the server's public key."""
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    requests = context.socket(zmq.REP)
    requests.bind("inproc://zeromq.zap.01")
    threading.Thread(target=_admit, args=(requests,), daemon=True).start()
    return context


def _admit(requests: "zmq.Socket[bytes]") -> None:
    """ZAP (RFC 27 of ZeroMQ): a client must have proved that it holds the server's own key."""
    while True:
        version, number, domain, _, _, mechanism, *credentials = requests.recv_multipart()
        known = mechanism == b"CURVE" and credentials == [z85.decode(domain)]  # type: ignore[no-untyped-call, unused-ignore]
        requests.send_multipart([version, number, b"200" if known else b"400", b"", b"", b""])
