# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to a SigMF recording, or to a raw file."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..errors import TransferError
from ..link_config import LinkConfig
from ..recordings.outputs import Output, output_file
from ..recordings.sigmf_files import metadata
from ..samples.recording import part_type
from ..samples.sigmf import sigmf_paths

_MOST_SEGMENTS = 1 << 16


class Recorder(gr.sync_block):
    """A failure to write is kept for later, so that the link goes on."""

    def __init__(self, output: Output, link: LinkConfig, datatype: str) -> None:
        super().__init__("recorder", [np.complex64] * link.rx_antennas, None)
        self.failure: Exception | None = None
        self.stopped = threading.Event()
        self.samples = 0
        self.began = datetime.now(UTC)
        self.starts = [(0, 0)]
        """Of each unbroken stretch: its place in the file, and by the radio's clock."""
        self._output, self._rate, self._parts = output, link.rate, part_type(datatype)
        self._first_s: float | None = None

    def work(self, inputs: list[NDArray[np.complex64]], _: object) -> int:
        count = min(map(len, inputs))
        self.began = self.began if self.samples else datetime.now(UTC)
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("rx_time")):
            self._note_time(tag.offset, pmt.to_python(tag.value))
        if not self.failure:
            try:
                self._output.write(self._packed(np.stack([each[:count] for each in inputs], 1)))
                self.samples += count
            except TransferError as error:
                self.failure = error
        return count

    def stop(self) -> bool:
        self.stopped.set()
        return True

    def _note_time(self, offset: int, time: object) -> None:
        if not isinstance(time, tuple) or len(self.starts) == _MOST_SEGMENTS:
            return
        if self._first_s is None:
            self._first_s = sum(time) - offset / self._rate
        index, (start, before) = round((sum(time) - self._first_s) * self._rate), self.starts[-1]
        if offset > start and index - offset > before - start + 1:
            self.starts.append((offset, index))

    def _packed(self, samples: NDArray[np.complex64]) -> bytes:
        values = samples.view(np.float32)
        if self._parts.kind != "f":
            half = 2.0 ** (8 * self._parts.itemsize - 1)
            values *= half
            np.rint(values.clip(-half, half - 1, out=values), out=values)
            values += half * (self._parts.kind == "u")
        return values.astype(self._parts, copy=False).tobytes()


@contextmanager
def recording(
    name: Path,
    link: LinkConfig,
    frequency_hz: float,
    raw_type: str | None = None,
    waveform: bool = False,
) -> Iterator[Recorder]:
    """What a receiver heard is kept however the run ends: a failed one is the most wanted.

    A `waveform` must be whole. Its level is known, so 16 bits hold it in half the room.
    """
    datatype = raw_type or ("ci16_le" if waveform else "cf32_le")
    meta, data = (None, name) if raw_type else sigmf_paths(name)
    with ExitStack() as stack:
        description = stack.enter_context(output_file(meta)) if meta else Output()
        samples = stack.enter_context(output_file(data))
        recorder = Recorder(samples, link, datatype)
        wanted = not waveform
        try:
            yield recorder
            wanted = True
        finally:
            if wanted and recorder.samples:
                samples.commit()
                description.write(
                    metadata(link, recorder.starts, frequency_hz, recorder.began, datatype)
                )
                description.commit()
