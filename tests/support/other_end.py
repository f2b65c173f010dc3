# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter for the default 2x2 waveform at 1.92 MS/s, written from docs/formats.md alone."""

import hashlib
import itertools
import math
import zlib
from collections import namedtuple

import numpy as np

FFT, PREFIX, SYMBOLS, N, NT, H, AMPLITUDE = 128, 9, 14, 72, 2, 420, 0.25
LAYERS, EPOCH = 2, 0x1234
QPP = {
    136: (9, 34),
    160: (21, 120),
    192: (23, 48),
    240: (29, 60),
    304: (37, 76),
    416: (25, 52),
    512: (31, 64),
    1024: (31, 64),
}
HEADER_BYTES = (14, 17, 21, 27, 35, 49)

# Payload bytes, bits per symbol, layers, buffer start, first element, count (0: to the end), dB.
Grant = namedtuple("Grant", "size order layers start first count db", defaults=(0, 0, 0, 0))
PLANS = (
    [Grant(61, 2, (0,)), Grant(125, 4, (1,))],
    [
        Grant(61, 4, (0,), count=200, db=-4),
        Grant(49, 2, (0,), first=200, db=1.5),
        Grant(61, 4, (1,), start=700, first=40, count=300),
    ],
    [Grant(125, 4, (0, 1), start=3000, count=190), Grant(61, 2, (0, 1), first=190)],
)


def gold(c_init, length):
    """TS 36.211 clause 7.2."""
    x1, x2 = [1] + [0] * 30, [c_init >> i & 1 for i in range(31)]
    for n in range(1600 + length - 31):
        x1.append(x1[n + 3] ^ x1[n])
        x2.append(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n])
    return (np.array(x1) ^ np.array(x2))[1600:]


C = gold(0x4D48, 32768)


def c(start, count):
    return C[(start % len(C) + np.arange(count)) % len(C)]


def mix(seed, index):
    z = (seed + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def bits(value, width):
    return [value >> i & 1 for i in reversed(range(width))]


def qam(rows):
    """QPSK or 16-QAM of TS 36.211 clause 7.1; row b holds bit b of every symbol."""
    s = 1 - 2 * np.asarray(rows)
    if len(s) == 2:
        return (s[0] + 1j * s[1]) / math.sqrt(2)
    return (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / math.sqrt(10)


def with_crc(message):
    """Append CRC-24A."""
    rest = 0
    for bit in message + [0] * 24:
        rest = rest << 1 | bit
        if rest >> 24:
            rest ^= 0x1864CFB
    return message + bits(rest, 24)


def constituent(block):
    """The parity bits, and the tail as x, z, x, z, x, z."""
    d1 = d2 = d3 = 0
    parity, tail = [], []
    for bit in block:
        fed = bit ^ d2 ^ d3
        parity.append(fed ^ d1 ^ d3)
        d1, d2, d3 = fed, d1, d2
    for _ in range(3):
        tail += [d2 ^ d3, d1 ^ d3]
        d1, d2, d3 = 0, d1, d2
    return parity, tail


def circular_buffer(block):
    """Turbo-code one block: its buffer without NULLs, from redundancy version 0 on."""
    k = len(block)
    f1, f2 = QPP[k]
    parity1, tail1 = constituent(block)
    parity2, tail2 = constituent([block[(f1 * i + f2 * i * i) % k] for i in range(k)])
    rows = -(-(k + 4) // 32)
    d = [
        np.array([-1] * (32 * rows - k - 4) + stream + (tail1 + tail2)[i::3])
        for i, stream in enumerate((block, parity1, parity2))
    ]
    # The sub-block interleaver takes its columns in bit-reversed order.
    order = np.array([int(f"{j:05b}"[::-1], 2) + 32 * r for j in range(32) for r in range(rows)])
    parities = np.column_stack([d[1][order], d[2][(order + 1) % (32 * rows)]])
    w = np.roll(np.concatenate([d[0][order], parities.ravel()]), -2 * rows)
    return w[w >= 0]


def transport(message, seed, order, n, start=0):
    """The n symbols of a transport block that has one code block and no filler."""
    sent = circular_buffer(with_crc(message)).take(start + np.arange(order * n), mode="wrap")
    return qam((sent ^ c(mix(seed, 0), order * n)).reshape(order, n))


def layout():
    """Lists of (symbol, column): each layer's pilots, the header, and the data."""
    pilots, head, data = [[] for _ in range(LAYERS)], [], []
    pilot_symbols = [1 + (SYMBOLS - 1) * (20 * i + 11) // 40 for i in range(2)]
    for s in range(1, SYMBOLS):
        free = [k for k in range(N + 1) if k != N // 2]
        if s in pilot_symbols:
            for layer in range(LAYERS):
                pilots[layer] += [(s, k) for k in free if (k - N // 2 - layer - 1) % 6 == 0]
        else:
            g = min(N, H - len(head)) // 6
            head += [(s, free[6 * (j * (N // 6) // g) + i]) for j in range(g) for i in range(6)]
            free = [k for k in free if (s, k) not in head]
            for i in range(2 if free else 0):  # two tracking pilots, if there is room
                pilots[(i + s) % LAYERS].append((s, free[(2 * i + 1) * len(free) // 4]))
        data += [(s, k) for k in free if not any((s, k) in taken for taken in pilots)]
    return pilots, head, data


def optional(present, field):
    return [1, *field] if present else [0]


def header(number, plan, link_id):
    """The header's H symbols. Allocation p of a frame uses process p."""
    f = bits(1, 3) + bits(number, 16) + bits(EPOCH, 16) + bits(LAYERS - 1, 2)
    f += [0] * 7 + bits(len(plan), 4)  # reception 0; no interleaver, antennas, cell or requests
    for process, (before, g) in enumerate(zip([None, *plan], plan, strict=False)):
        follows = before and before.layers == g.layers and before.count
        moved = g.first != (before.first + before.count if follows else 0)
        f += bits(process, 8) + bits(number % 16, 4) + bits(g.size, 16) + bits(g.order - 1, 3)
        f += [*bits(sum(1 << layer for layer in g.layers), 4), 0]
        f += optional(g.start, bits(g.start, 16))
        f += optional(
            g.first or g.count or moved,  # 0 here is the whole layer
            optional(moved, bits(g.first, 17)) + optional(g.count, bits(g.count, 17)),
        )
        f += [*optional(g.db, bits(round(4 * (g.db + 25)), 7)), 0]
    z = next(z for z, size in enumerate(HEADER_BYTES) if 8 * size >= len(f))
    w = np.array([bin(z & i).count("1") % 2 for i in range(32)])
    body = transport(f + [0] * (8 * HEADER_BYTES[z] - len(f)), link_id, 2, H - 32)
    return np.concatenate([qam([w ^ C[0:64:2], w ^ C[1:64:2]]), body])


def frame(number, plan, blocks, link_id):
    """One frame's samples, [antenna, time]. Layer l is on antenna l."""
    pilots, head, data = layout()
    known = np.array([qam(c(mix(0, s), 2 * (N + 1)).reshape(2, -1)) for s in range(SYMBOLS)])
    grid = np.zeros((NT, SYMBOLS, N + 1), complex)
    for a in range(NT):
        grid[a, 0, 1 + 2 * a :: 2 * NT] = math.sqrt(2) * known[0, 1 + 2 * a :: 2 * NT]
    for layer, places in enumerate(pilots):
        for s, k in places:
            grid[layer, s, k] = known[s, k]
    step = next(n for n in itertools.count(382 * H // 1000) if math.gcd(n, H) == 1)
    for i, value in enumerate(header(number, plan, link_id)):
        grid[(i + i // 8) % NT][head[i * step % H]] = value
    for process, (g, block) in enumerate(zip(plan, blocks, strict=False)):
        width, count = len(g.layers), g.count or len(data) - g.first
        message = [bit for byte in block for bit in bits(byte, 8)]
        seed = mix(EPOCH, 16 * process + number % 16)
        gain = math.sqrt(10 ** (g.db / 10) / LAYERS)
        for i, value in enumerate(transport(message, seed, g.order, width * count, g.start)):
            grid[g.layers[i % width]][data[g.first + i // width]] = gain * value
    bins = np.zeros((NT, SYMBOLS, FFT), complex)
    bins[..., np.arange(N + 1) - N // 2] = grid
    time = AMPLITUDE * np.fft.ifft(bins, norm="ortho")
    time = np.concatenate([time[..., -PREFIX:], time], axis=-1).reshape(NT, -1)
    return np.pad(time, ((0, 0), (0, -time.shape[1] % (FFT // 2))))


def chunk(stream, starts, offset, size):
    """A payload of `size` bytes with the stream from `offset` on, and the offset that follows."""
    data = stream[offset : offset + size - 14]
    first = next((s - offset for s in starts if 0 <= s - offset < len(data)), 0xFFFF)
    rest = bytes(3)  # the floor stays at 0
    if data:
        rest += offset.to_bytes(3, "big") + (len(data) << 16 | first).to_bytes(4, "big") + data
    rest = rest.ljust(size - 4, b"\0")
    return zlib.crc32(rest).to_bytes(4, "big") + rest, offset + len(data)


def frames(payload: bytes, link_id: int) -> np.ndarray:
    """Send the payload as one PDU and then the end record: complex64 [2, n]."""
    record = len(payload).to_bytes(4, "big") + payload if payload else b""
    stream = record + (bool(payload) << 17).to_bytes(4, "big") + hashlib.sha256(payload).digest()
    out, offset = [], 0
    while offset < len(stream):
        plan, blocks = PLANS[len(out) % len(PLANS)], []
        for g in plan:
            block, offset = chunk(stream, (0, len(record)), offset, g.size)
            blocks.append(block)
        out.append(frame(len(out), plan, blocks, link_id))
    return np.concatenate(out, axis=1).astype(np.complex64)
