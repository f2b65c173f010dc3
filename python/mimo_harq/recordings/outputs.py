# SPDX-License-Identifier: GPL-3.0-or-later
"""Where bytes go. A file takes its name only once it is whole."""

import contextlib
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..errors import TransferError


class Output:
    """This one discards what it is given."""

    def write(self, pdu: bytes) -> None:
        pass

    def commit(self) -> None:
        """The transfer is whole."""

    def keep_partial(self) -> Path | None:
        """Keep what there is of a transfer, and say where."""
        return None

    def discard(self) -> None:
        """Remove whatever was neither committed nor kept."""


class StreamOutput(Output):
    """A pipe or a device, where nothing can be taken back."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file = file
        self._name = name

    def write(self, pdu: bytes) -> None:
        try:
            # Unbuffered, so that a reader sees each PDU at once.
            while pdu:
                pdu = pdu[os.write(self._file.fileno(), pdu) :]
        except OSError as error:
            raise TransferError(f"cannot write {self._name}: {error.strerror}") from None


class FileOutput(StreamOutput):
    """Writes beside the file, and takes its name only when the transfer is whole."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._partial = self._path.with_name(f"{self._path.name[:50]}.{secrets.token_hex(4)}.part")
        self._kept = False
        try:
            super().__init__(self._partial.open("xb"), str(path))
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None

    def commit(self) -> None:
        try:
            os.fsync(self._file.fileno())
            with contextlib.suppress(FileNotFoundError):
                self._partial.chmod(stat.S_IMODE(self._path.stat().st_mode))
            self._partial.replace(self._path)
        except OSError as error:
            raise TransferError(f"cannot write {self._name}: {error.strerror}") from None

    def keep_partial(self) -> Path:
        self._kept = True
        return self._partial

    def discard(self) -> None:
        self._file.close()
        if not self._kept:
            self._partial.unlink(missing_ok=True)


def is_standard_output(path: Path | str) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def _open(path: Path) -> Output:
    if is_standard_output(path):
        return StreamOutput(sys.stdout.buffer, "standard output")
    # A file that is open already may be behind these names, and must not be replaced.
    inherited = re.fullmatch(r"/dev/stderr|/(dev|proc/self)/fd/\d+", str(path))
    if inherited or (path.exists() and not path.is_file()):
        return StreamOutput(path.open("ab"), str(path))
    return FileOutput(path)


@contextlib.contextmanager
def output_file(path: Path) -> Iterator[Output]:
    """What has not been committed or kept by the end of the block is removed."""
    output = _open(path)
    try:
        yield output
    finally:
        output.discard()
