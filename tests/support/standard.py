# SPDX-License-Identifier: GPL-3.0-or-later
"""TS 36.211 and TS 36.212, step by step as they are written, to check the fast code against."""

import itertools
import math

import numpy as np
from gnuradio.mimo_harq.benchmarks import itpp

NULL = -1
BLOCK_SIZES = [
    *range(40, 512, 8),
    *range(512, 1024, 16),
    *range(1024, 2048, 32),
    *range(2048, 6145, 64),
]
CRC24A = (24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0)
CRC24B = (24, 23, 6, 5, 1, 0)
COLUMN_ORDER = [0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30]
COLUMN_ORDER += [1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31]


def with_crc(bits, exponents):
    generator = sum(1 << exponent for exponent in exponents)
    remainder = 0
    for bit in [*bits, *[0] * 24]:
        remainder = remainder << 1 | max(int(bit), 0)
        remainder ^= generator * (remainder >> 24)
    return [*bits, *(remainder >> place & 1 for place in range(23, -1, -1))]


def segment(bits):
    """Clause 5.1.2."""
    crc = 0 if len(bits) <= 6144 else 24
    count = math.ceil(len(bits) / (6144 - crc))
    total = len(bits) + count * crc
    large = min(size for size in BLOCK_SIZES if count * size >= total)
    small = max((size for size in BLOCK_SIZES if size < large), default=0)
    small_count = (count * large - total) // (large - small) if count > 1 else 0
    sizes = [small] * small_count + [large] * (count - small_count)
    source = iter([NULL] * (sum(sizes) - total) + bits)
    blocks = [list(itertools.islice(source, size - crc)) for size in sizes]
    return [with_crc(block, CRC24B) if crc else block for block in blocks]


def rate_match(block, count, redundancy_version):
    """Clauses 5.1.3 and 5.1.4.1, with IT++ as the turbo encoder."""
    block = np.array(block)
    d = itpp.TurboCodec(len(block)).encode(np.maximum(block, 0)).astype(int)
    d[:2, : len(block)][:, block == NULL] = NULL
    rows = math.ceil(d.shape[1] / 32)
    y = np.hstack([np.full((3, 32 * rows - d.shape[1]), NULL), d])
    v = [y[i].reshape(rows, 32)[:, COLUMN_ORDER].T.ravel() for i in (0, 1)]
    v.append(
        [
            y[2][(COLUMN_ORDER[k // rows] + 32 * (k % rows) + 1) % (32 * rows)]
            for k in range(32 * rows)
        ]
    )
    w = [*v[0], *np.column_stack(v[1:]).ravel()]
    k0 = rows * (2 * math.ceil(len(w) / (8 * rows)) * redundancy_version + 2)
    selected = (w[j % len(w)] for j in itertools.count(k0))
    return list(itertools.islice((bit for bit in selected if bit != NULL), count))


def code_blocks(payload):
    return segment(with_crc(list(np.unpackbits(np.frombuffer(payload, np.uint8))), CRC24A))


def transport_bits(payload, bits_per_symbol, symbols, redundancy_version):
    blocks = code_blocks(payload)
    bits = []
    for index, block in enumerate(blocks):
        rounding = math.floor if index <= len(blocks) - symbols % len(blocks) - 1 else math.ceil
        bits += rate_match(
            block, bits_per_symbol * rounding(symbols / len(blocks)), redundancy_version
        )
    return bits


def constellation(bits_per_symbol):
    """The labels [points, bits] and the points of TS 36.211 clause 7.1."""
    labels = np.array(list(itertools.product((0, 1), repeat=bits_per_symbol)))
    s = 1 - 2 * labels.T
    axis, power = {
        1: (lambda i: s[0], 2),
        2: (lambda i: s[i], 2),
        4: (lambda i: s[i] * (2 - s[i + 2]), 10),
        6: (lambda i: s[i] * (4 - s[i + 2] * (2 - s[i + 4])), 42),
        8: (lambda i: s[i] * (8 - s[i + 2] * (4 - s[i + 4] * (2 - s[i + 6]))), 170),
        10: (
            lambda i: s[i] * (16 - s[i + 2] * (8 - s[i + 4] * (4 - s[i + 6] * (2 - s[i + 8])))),
            682,
        ),
    }[bits_per_symbol]
    return labels, (axis(0) + 1j * axis(1)) / math.sqrt(power)
