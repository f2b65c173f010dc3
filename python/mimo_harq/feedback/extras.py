# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a report that come only on request: each a type, a 16-bit length and a body."""

import struct

from ..records import Report

_HEAD = struct.Struct(">BH")
_LAYER_ORDER = 1


def pack(report: Report) -> bytes:
    parts = {_LAYER_ORDER: bytes(report.layer_order)}
    return b"".join(_HEAD.pack(kind, len(body)) + body for kind, body in parts.items() if body)


def unpack(data: bytes, report: Report) -> None:
    """Fill in `report`. Unknown types are passed over, so that new ones need no new version."""
    while data:
        kind, length = _HEAD.unpack(data[: _HEAD.size].ljust(_HEAD.size, b"\xff"))
        body, data = data[_HEAD.size : _HEAD.size + length], data[_HEAD.size + length :]
        if len(body) != length:
            raise ValueError("a report that is cut short")
        if kind == _LAYER_ORDER:
            if sorted(body) != list(range(len(report.post_sinr_db))):
                raise ValueError("a report whose order is not of its layers")
            report.layer_order = tuple(body)
