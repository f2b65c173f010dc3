# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's samples, a piece at a time, at the rate that is wanted."""

import lzma
import math
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..optional import need
from .recording import Dataset, Recording

Samples = NDArray[np.complex64]

_PIECE_SAMPLES = 1 << 16
_LARGEST_FACTOR = 20000
"""Of resampling. What that leaves is under 25 ppm, which the receiver follows."""
_WIDEST_RATIO = 64
_FILTER_REACH = 12
_DAMAGE = (EOFError, tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def _pieces(dataset: Dataset, channels: int) -> Iterator[Samples]:
    """[sample, channel], with integers scaled to 1. A last sample that is cut short is left out."""
    kind = dataset.parts
    size, half = 2 * channels * kind.itemsize, 2.0 ** (8 * kind.itemsize - 1)
    with dataset.open() as file:
        for place, end in dataset.extents:
            if place:
                file.seek(place)
            while len(data := file.read(max(min(end - place, size * _PIECE_SAMPLES), 0))) >= size:
                place += len(data)
                with np.errstate(over="ignore", invalid="ignore"):
                    parts = np.frombuffer(data, kind, len(data) // size * 2 * channels)
                    values = parts.astype(np.float32, copy=False)
                if kind.kind != "f":
                    values /= half
                    values -= kind.kind == "u"
                yield values.view(np.complex64).reshape(-1, channels)


class _Stream:
    """Gives as many samples as are asked for, whatever the size of the pieces."""

    def __init__(self, pieces: Iterator[Samples], channels: int) -> None:
        self._pieces = pieces
        self.held: Samples = np.zeros((0, channels), np.complex64)

    def fill(self, count: int) -> int:
        pieces = [self.held]
        while sum(map(len, pieces)) < count and (piece := next(self._pieces, None)) is not None:
            pieces.append(piece)
        self.held = np.concatenate(pieces) if pieces[1:] else self.held
        return len(self.held)

    def read(self, count: int) -> Samples:
        self.fill(count)
        taken, self.held = self.held[:count], self.held[count:]
        return taken


def _side_by_side(streams: list[_Stream]) -> Iterator[Samples]:
    while count := min(map(len, pieces := [stream.read(_PIECE_SAMPLES) for stream in streams])):
        yield np.hstack([piece[:count] for piece in pieces]) if pieces[1:] else pieces[0]


def _resampled(stream: _Stream, up: int, down: int) -> Iterator[Samples]:
    signal, reach = need("scipy.signal", "python3-scipy"), _FILTER_REACH * max(up, down)
    taps = signal.firwin(2 * reach + 1, 1 / max(up, down), window=("kaiser", 7)).astype(np.float32)
    # In whole periods of the two clocks, so that the pieces join without a seam.
    margin, step = (down * math.ceil(size / down) for size in (reach / up, _PIECE_SAMPLES))
    stream.held = np.pad(stream.held, ((margin, 0), (0, 0)))
    while stream.fill(step + 2 * margin) > margin:
        out = signal.resample_poly(stream.held[: step + 2 * margin], up, down, window=taps)
        yield out[margin * up // down :][: step * up // down].astype(np.complex64, copy=False)
        stream.read(step)


class SampleReader:
    """`antennas` is how many the recording must have; None takes any."""

    def __init__(self, recording: Recording, antennas: int | None, rate: float) -> None:
        counts = [dataset.channels or antennas or 1 for dataset in recording.datasets]
        if antennas not in (None, found := sum(counts)):
            raise ValueError(
                f"the recording has {found} antennas, but the link receives on {antennas}; "
                "give --antennas, or --replay once for each antenna's file"
            )
        self._name = recording.datasets[0].name
        streams = [
            _Stream(_pieces(d, n), n) for d, n in zip(recording.datasets, counts, strict=True)
        ]
        self._stream = _Stream(_side_by_side(streams), found)
        exact = rate / (recording.rate or rate)
        if not 1 / _WIDEST_RATIO <= exact <= _WIDEST_RATIO:
            raise ValueError(f"{self._name} has a sample rate too far from the link's {rate:g}")
        ratio = Fraction(exact).limit_denominator(int(_LARGEST_FACTOR / max(exact, 1)))
        if ratio != 1:
            self._stream = _Stream(_resampled(self._stream, *ratio.as_integer_ratio()), found)
        self.gaps = [round(gap * ratio) for gap in recording.gaps]
        for dataset, stream in zip(recording.datasets, streams, strict=True):
            if not self._fill(stream, 1):
                raise ValueError(f"{dataset.name} holds no samples")

    def _fill(self, stream: _Stream, count: int) -> int:
        try:
            return stream.fill(count)
        except _DAMAGE as error:
            raise ValueError(f"{self._name} is damaged: {error}") from None

    def read(self, count: int) -> Samples:
        """[sample, antenna]. Fewer come only at the end."""
        self._fill(self._stream, count)
        return self._stream.read(count)
