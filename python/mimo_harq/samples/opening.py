# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells what kind of recording a file is."""

import math
import tokenize
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from . import sigmf
from .recording import RAW_TYPES, Dataset, Recording, part_type

_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".tar", ".tar.gz", ".tgz")
_OTHER_FILES = {
    b"RIFF": "a WAV file",
    b"MATLAB": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
    b"PK\3\4": "a ZIP or .npz file",
    b"\x1f\x8b\x08": "compressed",
}
_PROBES = 16
_PROBE_VALUES = 1024


def open_recording(paths: Sequence[Path], datatype: str | None = None) -> Recording:
    """One file, or one for each antenna. `datatype` is for raw files."""
    first, *others = parts = [each for path in paths for each in _open(path, datatype)]
    if len({each.rate for each in parts} - {None}) > 1:
        raise ValueError("the files have different sample rates, so they are not one recording")
    datasets = [dataset for each in parts for dataset in each.datasets]
    return replace(
        first,
        datasets=[replace(d, channels=d.channels or 1) for d in datasets] if others else datasets,
        gaps=sorted({gap for each in parts for gap in each.gaps}),
    )


def _open(path: Path, datatype: str | None) -> list[Recording]:
    meta, name = sigmf.sigmf_paths(path)[0], path.name.lower()
    if name.endswith(".sigmf-collection"):
        return sigmf.open_collection(path)
    start = b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(262)
    if (start and name.endswith(_ARCHIVES)) or start[257:] == b"ustar":
        return sigmf.open_archive(path)
    if path.suffix in sigmf.PAIR_SUFFIXES or meta.exists():
        return [sigmf.open_pair(meta)]
    if start.startswith(b"\x93NUMPY") or name.endswith(".npy"):
        return [_open_array(path)]
    if start and not datatype and path.with_suffix(".sigmf-meta").exists():
        described = sigmf.open_pair(path.with_suffix(".sigmf-meta"))
        if described.datasets[0].name == str(path):
            return [described]
    return [_open_raw(path, start, datatype)]


def _open_raw(path: Path, start: bytes, datatype: str | None) -> Recording:
    """`start` is empty for a pipe, which cannot be looked into."""
    for mark, kind in _OTHER_FILES.items() if not datatype else ():
        if start.startswith(mark):
            raise ValueError(f"{path} is {kind}; give SigMF, .npy or raw samples")
    datatype = datatype or RAW_TYPES.get(path.suffix[1:].lower())
    if not datatype and start and not _looks_like_floats(path):
        raise ValueError(
            f"{path} does not hold complex floats; name its samples with --sample-format, "
            "such as sc16 for UHD's rx_samples_to_file"
        )
    parts = part_type(datatype or "cf32")
    return Recording([Dataset(str(path), lambda: path.open("rb"), parts)])


def _looks_like_floats(path: Path) -> bool:
    """Integers that are read as floats come out absurdly large or small."""
    places = np.linspace(0, max(path.stat().st_size // 4 - _PROBE_VALUES, 0), _PROBES, dtype=int)
    words = np.concatenate([np.fromfile(path, "<u4", _PROBE_VALUES, offset=4 * p) for p in places])
    exponents = (words[words << 1 != 0] >> 23 & 0xFF).astype(int) - 127
    return bool(np.count_nonzero((exponents < -80) | (exponents > 40)) <= 0.15 * len(exponents))


def _open_array(path: Path) -> Recording:
    """[sample], [sample, antenna] or [antenna, sample]. A real array has I and Q on a last axis."""
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
        shape, kind, first = list(array.shape), array.dtype, array.offset
    except (ValueError, EOFError, SyntaxError, TypeError, AttributeError, tokenize.TokenError):
        raise ValueError(f"{path} is not a whole .npy file of numbers") from None
    if kind.kind == "c":
        kind = np.dtype(f"{kind.str[0]}f{kind.itemsize // 2}")
    elif not (kind.kind in "iuf" and array.flags.c_contiguous and shape[1:] and shape.pop() == 2):
        raise ValueError(f"{path} must hold complex numbers, or I and Q on its last axis")
    if len(shape) not in (1, 2):
        raise ValueError(f"{path} has the shape {shape}, not [sample] or [sample, antenna]")
    outer, inner = [*(shape if array.flags.c_contiguous else shape[::-1]), 1][:2]
    size = 2 * kind.itemsize * math.prod(shape)
    # The longer axis is time.
    planes, channels = (outer, 1) if 0 < outer < inner else (1, inner)
    starts = [first + size // planes * plane for plane in range(planes + 1)]
    return Recording(
        [
            Dataset(str(path), lambda: path.open("rb"), kind, channels, [(start, end)])
            for start, end in pairwise(starts)
        ]
    )
