# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames of version 2, on the waveform of other_end.py, written from docs/formats.md alone."""

import itertools
import math

import numpy as np

from .other_end import (
    AMPLITUDE,
    EPOCH,
    FFT,
    LAYERS,
    NT,
    PREFIX,
    SYMBOLS,
    C,
    H,
    N,
    bits,
    c,
    mix,
    qam,
    transport,
)

LENGTHS = (H, 352, 256, 192, 144, 112, 88, 64)
HEADER_BYTES, PAYLOAD_BYTES = 17, 61


def header_cell(i):
    width = N // 8
    subcarrier = i % 8 * N // 8 + i // 8 % width
    return 1 + i // 8 // width, subcarrier + (subcarrier >= N // 2)


def pilot_symbols(pattern, last_header_symbol):
    last = SYMBOLS - 1
    wanted = [
        [],
        [1 + 3 * last // 4],
        [1 + 2 * last // 5, 1 + 9 * last // 10],
        [1 + last * (20 * i + 11) // 40 for i in range(2)],
    ][pattern]
    return list(itertools.accumulate([last_header_symbol, *wanted], lambda a, b: max(a + 1, b)))[1:]


def header(number, header_class, pattern):
    f = bits(2, 3) + bits(pattern, 2) + bits(number, 16) + bits(EPOCH, 16) + bits(LAYERS - 1, 2)
    f += [0] * 7 + bits(LAYERS, 4)
    for layer in range(LAYERS):
        f += bits(layer, 8) + bits(number % 16, 4) + bits(PAYLOAD_BYTES, 16) + bits(1, 3)
        f += bits(1 << layer, 4) + [0] * 5
    count = LENGTHS[header_class - 1] - 32
    order = next(m for m in (2, 4) if 0.65 * m * count >= 8 * (HEADER_BYTES + 3))
    w = np.array([bin(8 * (header_class - 1) & 32 + i).count("1") % 2 for i in range(32)])
    body = transport(f + [0] * (8 * HEADER_BYTES - len(f)), 0, order, count)
    return np.concatenate([qam([w ^ C[64:128:2], w ^ C[65:128:2]]), body])


def interleaved(symbols):
    groups = len(symbols) // 16
    step = next(n for n in itertools.count(382 * groups // 1000) if math.gcd(n, groups) == 1)
    out = symbols.copy()
    for g in range(groups):
        place = g * step % groups
        out[16 * place : 16 * place + 16] = symbols[16 * g : 16 * g + 16]
    return out


def frame(number, header_class, pattern, payloads):
    """A QPSK block on each layer, as samples [antenna, time]. The header is QPSK or 16-QAM."""
    known = np.array([qam(c(mix(0, s), 2 * (N + 1)).reshape(2, -1)) for s in range(SYMBOLS)])
    grid, data = np.zeros((NT, SYMBOLS, N + 1), complex), []
    for a in range(NT):
        grid[a, 0, 1 + 2 * a :: 2 * NT] = math.sqrt(2) * known[0, 1 + 2 * a :: 2 * NT]
    for i, value in enumerate(header(number, header_class, pattern)):
        grid[(i + i // 8) % NT][header_cell(i)] = value
    with_pilots = pilot_symbols(pattern, header_cell(LENGTHS[header_class - 1] - 1)[0])
    for s in range(1, SYMBOLS):
        free = [k for k in range(N + 1) if k != N // 2 and not grid[:, s, k].any()]
        if s not in with_pilots:
            pilots = {free[(2 * i + 1) * len(free) // 4]: (i + s) % LAYERS for i in (0, 1) if free}
        elif pattern == 3:
            pilots = {k: layer for k in free if (layer := (k - N // 2 - 1) % 6) < LAYERS}
        else:
            pilots = {k: k // 2 % NT for k in free if k % 2}
        for k, layer in pilots.items():
            grid[layer, s, k] = known[s, k]
        data += [(s, k) for k in free if k not in pilots]
    for layer, payload in enumerate(payloads):
        message = [bit for byte in payload for bit in bits(byte, 8)]
        symbols = transport(message, mix(EPOCH, 16 * layer + number % 16), 2, len(data))
        grid[layer][tuple(zip(*data, strict=True))] = interleaved(symbols) / math.sqrt(LAYERS)
    bins = np.zeros((NT, SYMBOLS, FFT), complex)
    bins[..., np.arange(N + 1) - N // 2] = grid
    time = AMPLITUDE * np.fft.ifft(bins, norm="ortho")
    time = np.concatenate([time[..., -PREFIX:], time], axis=-1).reshape(NT, -1)
    return np.pad(time, ((0, 0), (0, -time.shape[1] % (FFT // 2)))).astype(np.complex64)
