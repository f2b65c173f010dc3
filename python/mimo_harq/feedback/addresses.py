# SPDX-License-Identifier: GPL-3.0-or-later
"""ZMQ addresses with host names and IPv6, which ZMQ alone takes only in part."""

import re
import socket


def resolve(address: str, bind: bool) -> str:
    """An address that ZMQ can use, with brackets if it is IPv6. IPv4 is preferred.

    A name that is connected to stays a name if it can, so that it is looked up anew each time.
    """
    match = re.fullmatch(r"tcp://([^:;*\[\]]+):([^:]*)", address)
    if not match or match[1] in dict(socket.if_nameindex()).values():
        return address
    try:
        found = socket.getaddrinfo(match[1], None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        action = "bind" if bind else "connect to"
        raise ValueError(f"cannot {action} {address}: no host has that name") from None
    family, *_, (host, *_) = min(found, key=lambda each: each[0] != socket.AF_INET)
    if family != socket.AF_INET:
        return f"tcp://[{host}]:{match[2]}"
    return f"tcp://{host}:{match[2]}" if bind else address
