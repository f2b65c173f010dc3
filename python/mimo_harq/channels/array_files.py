# SPDX-License-Identifier: GPL-3.0-or-later
"""Named arrays from NumPy's and MATLAB's files."""

import math
import warnings
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..optional import need

MAX_BYTES = 1 << 30
_HDF5_MARK, _MATLAB_HEADER_BYTES = b"\x89HDF", 512

Arrays = dict[str, NDArray[Any]]


class _TooLargeError(Exception):
    pass


def _admit(size: int) -> None:
    if size > MAX_BYTES:
        raise _TooLargeError


def read_arrays(path: Path) -> Arrays:
    """By their names in lower case."""
    with path.open("rb") as file:
        start = file.read(_MATLAB_HEADER_BYTES + len(_HDF5_MARK))
        file.seek(0)
        if start.startswith(_HDF5_MARK) or start[_MATLAB_HEADER_BYTES:] == _HDF5_MARK:
            read, library = _from_hdf5, need("h5py", "python3-h5py")
        elif start.startswith(b"PK") or path.suffix.lower() != ".mat":
            read, library = _from_npz, np
        else:
            read, library = _from_matlab, need("scipy.io", "python3-scipy")
        try:
            with warnings.catch_warnings(action="ignore"):
                return {name.lower(): array for name, array in read(library, file).items()}
        except _TooLargeError:
            raise ValueError("it holds more than 1 GiB") from None
        # A damaged header can come out of these libraries as nearly any exception.
        except Exception as error:
            raise ValueError(f"not a whole {path.suffix} file of numbers ({error})") from None


def _from_npz(library: Any, file: BinaryIO) -> Arrays:
    with zipfile.ZipFile(file) as archive:
        _admit(sum(member.file_size for member in archive.infolist()))
    file.seek(0)
    with library.load(file, allow_pickle=False) as arrays:
        return dict(arrays)


def _from_matlab(library: Any, file: BinaryIO) -> Arrays:
    _admit(8 * sum(math.prod(shape) for _, shape, _ in library.whosmat(file)))
    file.seek(0)
    return dict(library.loadmat(file))


def _from_hdf5(library: Any, file: BinaryIO) -> Arrays:
    """MATLAB 7.3 stores its axes in reverse, and a complex number as a pair."""
    with library.File(file, "r") as stored:
        own = [
            name for name in stored if isinstance(stored.get(name, getlink=True), library.HardLink)
        ]
        sets = {name: stored[name] for name in own if isinstance(stored[name], library.Dataset)}
        _admit(sum(each.size * each.dtype.itemsize for each in sets.values()))
        arrays = {name: np.asarray(each[()]).T for name, each in sets.items()}
    return {
        name: array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array
        for name, array in arrays.items()
    }


def numbers(arrays: Arrays, name: str, kinds: str = "iuf") -> NDArray[Any]:
    values = arrays.get(name)
    if not isinstance(values, np.ndarray):
        raise ValueError(f"it has no array named {name}; it needs h and freq_hz, or a and tau")
    if values.dtype.kind not in kinds:
        raise ValueError(f"{name} must hold {'' if 'c' in kinds else 'real '}numbers")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return values


def near_one(values: NDArray[Any]) -> NDArray[np.complex64]:
    """Any scale is allowed, so it is brought near 1 before it is narrowed."""
    wide = values.astype(np.complex128)
    exponent = np.frexp(max(np.abs(wide.real).max(), np.abs(wide.imag).max()))[1]
    return np.asarray(wide * 2.0 ** -max(int(exponent), -1000), np.complex64)
