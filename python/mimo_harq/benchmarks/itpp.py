# SPDX-License-Identifier: GPL-3.0-or-later
"""IT++'s turbo code in this package's conventions."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

_MODULE = f"{__package__.rpartition('.')[0]}._itpp"


def available() -> bool:
    """Whether IT++ was there when the package was built."""
    return find_spec(_MODULE) is not None


@cache
def _order(size: int) -> NDArray[np.intp]:
    """For each bit of IT++'s code word, its index in our flattened [3, K + 4]."""
    ours = np.arange(3 * (size + 4)).reshape(3, size + 4)
    # Both go through the three streams bit by bit, the tail of clause 5.1.3.2.2 included.
    return ours.T.reshape(-1)


def detect(
    y: NDArray[np.complex64], h: NDArray[np.complex64], variance: float, method: str
) -> None:
    """4x4 16-QAM by zf (soft), sphere (hard) or enumeration, for timing alone."""
    import_module(_MODULE).detect(y, h, variance, method)


class TurboCodec:
    def __init__(self, size: int, iterations: int = 6) -> None:
        self._codec = import_module(_MODULE).TurboCodec(size, iterations)
        self._size = size

    def encode(self, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
        streams = np.empty(3 * (self._size + 4), np.uint8)
        streams[_order(self._size)] = self._codec.encode(bits)
        return streams.reshape(3, -1)

    def decode(self, llr: NDArray[np.float32]) -> NDArray[np.uint8]:
        return np.asarray(self._codec.decode(-llr.reshape(-1)[_order(self._size)]))
