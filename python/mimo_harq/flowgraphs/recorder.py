# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to a SigMF recording."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from ..errors import TransferError
from ..recordings.outputs import Output, output_file
from ..recordings.sigmf_files import sigmf_paths


class Recorder(gr.sync_block):
    """A failure to write is kept for later, so that the link goes on."""

    def __init__(self, output: Output, antennas: int) -> None:
        super().__init__("recorder", [np.complex64] * antennas, None)
        self.failure: str | None = None
        self.samples = 0
        self._output = output

    def work(self, inputs: list[NDArray[np.complex64]], _: object) -> int:
        count = min(map(len, inputs))
        if not self.failure:
            try:
                self._output.write(np.stack([each[:count] for each in inputs], axis=1).tobytes())
                self.samples += count
            except TransferError as error:
                self.failure = str(error)
        return count


@contextmanager
def recording(name: Path, antennas: int, describe: Callable[[], bytes]) -> Iterator[Recorder]:
    """Whatever was recorded is kept, however the run ends: a failed one is the most wanted."""
    meta, data = sigmf_paths(name)
    with output_file(meta) as description, output_file(data) as samples:
        recorder = Recorder(samples, antennas)
        try:
            yield recorder
        finally:
            if recorder.samples:
                samples.commit()
                description.write(describe())
                description.commit()
