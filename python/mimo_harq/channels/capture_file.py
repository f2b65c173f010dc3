# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channels in .npz files. docs/formats.md has the layout."""

import zipfile
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 1
MAX_BYTES = 1 << 30
_ARRAYS = ("h", "freq_hz", "time_s")


class Capture(NamedTuple):
    h: NDArray[np.complex64]
    """[snapshot, tone, rx, tx]"""
    freq_hz: NDArray[np.float64]
    time_s: NDArray[np.float64]


def read_capture(path: Path) -> Capture:
    """With the tones in increasing order."""
    with path.open("rb") as file:
        try:
            return _checked(_read_arrays(file))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None


def _read_arrays(file: BinaryIO) -> dict[str, NDArray[np.generic]]:
    try:
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= MAX_BYTES:
            file.seek(0)
            with np.load(file, allow_pickle=False) as arrays:
                return {name.lower(): arrays[name] for name in arrays}
    # A damaged header can come out of NumPy or zipfile as nearly any exception.
    except Exception as error:
        raise ValueError(f"not a whole .npz file of numbers ({error})") from None
    raise ValueError("it holds more than 1 GiB")


def _checked(arrays: dict[str, NDArray[np.generic]]) -> Capture:
    if not np.array_equal(np.ravel(arrays.get("version", FORMAT_VERSION)), [FORMAT_VERSION]):
        raise ValueError(f"version is {arrays['version']}; this release reads {FORMAT_VERSION}")
    for name in _ARRAYS:
        values = arrays.get(name)
        if not isinstance(values, np.ndarray):
            raise ValueError(f"it has no array named {name}; it needs {', '.join(_ARRAYS)}")
        if values.dtype.kind not in ("iufc" if name == "h" else "iuf"):
            raise ValueError(f"{name} must hold {'' if name == 'h' else 'real '}numbers")
        if not np.isfinite(values).all():
            raise ValueError(f"{name} holds NaN or infinity")
    h = arrays["h"]
    freq_hz, time_s = (arrays[name].astype(float).ravel() for name in _ARRAYS[1:])
    if h.ndim != 4 or h.shape[:2] != (len(time_s), len(freq_hz)) or not h.size:
        wanted = f"[{len(time_s)} snapshots, {len(freq_hz)} tones, rx, tx]"
        raise ValueError(f"h has the shape {list(h.shape)}, not {wanted}")
    if len(np.unique(freq_hz)) != len(freq_hz):
        raise ValueError("freq_hz names a tone twice")
    order = np.argsort(freq_hz)
    # Any scale is allowed, so it is brought near 1 before it is narrowed.
    wide = h[:, order].astype(np.complex128)
    exponent = np.frexp(max(np.abs(wide.real).max(), np.abs(wide.imag).max()))[1]
    return Capture(
        (wide * 2.0 ** -max(int(exponent), -1000)).astype(np.complex64), freq_hz[order], time_s
    )
