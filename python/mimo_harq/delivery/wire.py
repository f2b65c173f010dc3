# SPDX-License-Identifier: GPL-3.0-or-later
"""The delivery stream and how transport blocks carry it. docs/formats.md has the layouts.

PDUs become records in one byte stream, so that what is sent again can be cut to any size.
"""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

MAX_PDU_BYTES = 1 << 16
OFFSET_MODULUS = 1 << 24
WINDOW_BYTES = 1 << 22
"""How far the sender may run ahead. Under half the modulus, so offsets are never ambiguous."""

RECORD_HEADER_BYTES = 4
SERIAL_MODULUS = 1 << 15
END_BODY_BYTES = 32
"""A record of length zero ends the stream, and is followed by the SHA-256 of all the PDUs."""

BLOCK_HEADER_BYTES = 7
CHUNK_HEADER_BYTES = 7
_NO_BOUNDARY = 0xFFFF


class Chunk(NamedTuple):
    offset: int
    data: bytes
    boundary: int | None
    """The index in `data` at which a record first starts: a place to resume after a loss."""


def unwrap(offset: int, near: int) -> int:
    """The full offset nearest to `near` that equals `offset` modulo 2^24."""
    half = OFFSET_MODULUS // 2
    return near + (offset - near + half) % OFFSET_MODULUS - half


def pack_record_header(serial: int, length: int) -> bytes:
    return (serial % SERIAL_MODULUS << 17 | length).to_bytes(RECORD_HEADER_BYTES)


def unpack_record_header(header: bytes | bytearray) -> tuple[int, int]:
    """The serial number and the length."""
    return divmod(int.from_bytes(header), 1 << 17)


def pack_block(size: int, floor: int, chunks: Iterable[Chunk]) -> bytes:
    """`floor` is the lowest offset that the sender may still send."""
    parts = [(floor % OFFSET_MODULUS).to_bytes(3)]
    for offset, data, boundary in chunks:
        fields = offset % OFFSET_MODULUS << 32 | len(data) << 16
        fields |= _NO_BOUNDARY if boundary is None else boundary
        parts += fields.to_bytes(CHUNK_HEADER_BYTES), data
    body = b"".join(parts).ljust(size - 4, b"\0")
    # The decoder tries its 24-bit CRC so often that it would pass a wrong block within hours.
    return zlib.crc32(body).to_bytes(4) + body


def unpack_block(block: bytes) -> tuple[int, list[Chunk]] | None:
    """The floor and the chunks, or None if the block is damaged."""
    if len(block) < BLOCK_HEADER_BYTES or zlib.crc32(block[4:]) != int.from_bytes(block[:4]):
        return None
    chunks = []
    position = BLOCK_HEADER_BYTES
    while position + CHUNK_HEADER_BYTES < len(block):
        fields = int.from_bytes(block[position : position + CHUNK_HEADER_BYTES])
        length, boundary = divmod(fields & 0xFFFFFFFF, 1 << 16)
        if length == 0:
            break
        position += CHUNK_HEADER_BYTES + length
        if position > len(block) or length <= boundary < _NO_BOUNDARY:
            return None
        data = block[position - length : position]
        chunks.append(Chunk(fields >> 32, data, None if boundary == _NO_BOUNDARY else boundary))
    return int.from_bytes(block[4:BLOCK_HEADER_BYTES]), chunks
