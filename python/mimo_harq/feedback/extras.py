# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts that only some reports have: each a type, a 16-bit length and a body."""

import math
import struct

import numpy as np
from numpy.typing import NDArray

from ..records import Report

_HEAD = struct.Struct(">BH")
_MATRICES = struct.Struct(">BBBf")
_LAYER_ORDER, _LAYER_SINRS, _CHANNEL_SUMS, _CHANNEL_MATRICES, _INFORMATION, _LATE_ACKS = range(1, 7)
_INFORMATION_STEPS = 100
_HALF = ">f2"
_LARGEST = 6e4


def pack(report: Report) -> bytes:
    parts = {
        _LAYER_ORDER: bytes(report.layer_order),
        _LAYER_SINRS: _pack_halves(report.linear_sinr_db + report.alone_sinr_db),
        _CHANNEL_SUMS: _pack_halves(report.channel_sums),
        _CHANNEL_MATRICES: b"" if report.channel is None else _pack_matrices(report.channel),
        _INFORMATION: bytes(report.information)
        + bytes(min(round(each * _INFORMATION_STEPS), 255) for each in report.information.values()),
        _LATE_ACKS: bytes(report.late_acks),
    }
    return b"".join(_HEAD.pack(kind, len(body)) + body for kind, body in parts.items() if body)


def unpack(data: bytes, report: Report) -> None:
    """Fill in `report`. Unknown types are passed over, so that new ones need no new version."""
    layers = len(report.post_sinr_db)
    while data:
        kind, length = _HEAD.unpack(data[: _HEAD.size].ljust(_HEAD.size, b"\xff"))
        body, data = data[_HEAD.size : _HEAD.size + length], data[_HEAD.size + length :]
        _require(len(body) == length)
        if kind == _LAYER_ORDER:
            _require(sorted(body) == list(range(layers)))
            report.layer_order = tuple(body)
        elif kind == _LAYER_SINRS:
            sinrs_db = _unpack_halves(body)
            _require(len(sinrs_db) == 2 * layers and max(map(abs, sinrs_db), default=0) < 200)
            report.linear_sinr_db, report.alone_sinr_db = sinrs_db[:layers], sinrs_db[layers:]
        elif kind == _CHANNEL_SUMS:
            report.channel_sums = tuple(map(abs, _unpack_halves(body)))
        elif kind == _CHANNEL_MATRICES:
            report.channel = _unpack_matrices(body)
        elif kind == _INFORMATION:
            _require(length % 2 == 0)
            pairs = zip(body[: length // 2], body[length // 2 :], strict=True)
            report.information = {process: steps / _INFORMATION_STEPS for process, steps in pairs}
        elif kind == _LATE_ACKS:
            report.late_acks = tuple(body)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("a report with a malformed part")


def _pack_halves(values: tuple[float, ...]) -> bytes:
    return np.clip(values, -_LARGEST, _LARGEST).astype(_HALF).tobytes() if values else b""


def _unpack_halves(body: bytes) -> tuple[float, ...]:
    values = tuple(np.frombuffer(body, _HALF).tolist())
    _require(all(map(math.isfinite, values)))
    return values


def _pack_matrices(channel: NDArray[np.complex64]) -> bytes:
    """Eight bits for each part, which puts the error some 40 dB down."""
    parts = np.nan_to_num(np.ascontiguousarray(channel).view(np.float32))
    step = max(float(np.abs(parts).max()), 1e-9) / 127
    levels: bytes = np.rint(parts / step).astype(np.int8).tobytes()
    return _MATRICES.pack(*channel.shape, step) + levels


def _unpack_matrices(body: bytes) -> NDArray[np.complex64]:
    _require(len(body) > _MATRICES.size)
    *shape, step = _MATRICES.unpack_from(body)
    _require(0 < step < _LARGEST)
    parts = np.frombuffer(body, np.int8, offset=_MATRICES.size) * np.float32(step)
    return parts.astype(np.float32).view(np.complex64).reshape(shape)
