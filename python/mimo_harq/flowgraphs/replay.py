# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a source of samples."""

from bisect import bisect_left
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..recordings.sigmf_files import SAMPLE_TYPES, Recording


def _map(path: Path, sample_type: str, channels: int) -> NDArray[np.generic]:
    """[sample, channel, part]. A last sample that is cut short is left out."""
    kind = np.dtype(SAMPLE_TYPES[sample_type])
    count = path.stat().st_size // (2 * channels * kind.itemsize)
    if not count:
        raise ValueError(f"{path} holds no samples")
    return np.memmap(path, kind, "r", shape=(count, channels, 2))


class Replay(gr.sync_block):
    """One stream per antenna, with the tags that a USRP source puts after lost samples."""

    def __init__(self, recording: Recording, antennas: int) -> None:
        super().__init__("replay", None, [np.complex64] * antennas)
        files = recording.files
        found = len(files) if len(files) > 1 else recording.channels
        if found not in (None, antennas):
            raise ValueError(
                f"the recording has {found} antennas, but the link receives on {antennas}"
            )
        maps = [_map(path, recording.sample_type, antennas // len(files)) for path in files]
        self._streams = [
            samples[:, channel] for samples in maps for channel in range(samples.shape[1])
        ]
        self._scale = 1 / 32768 if recording.sample_type.startswith("ci16") else 1
        self._gaps = recording.gaps

    def work(self, _: object, outputs: list[NDArray[np.complex64]]) -> int:
        first = self.nitems_written(0)
        end = min(first + len(outputs[0]), *map(len, self._streams))
        if end == first:
            return int(gr.WORK_DONE)
        for stream, output in zip(self._streams, outputs, strict=True):
            np.multiply(
                stream[first:end],
                self._scale,
                out=output[: end - first].view(np.float32).reshape(-1, 2),
            )
        for gap in self._gaps[bisect_left(self._gaps, first) : bisect_left(self._gaps, end)]:
            self.add_item_tag(0, gap, pmt.intern("rx_time"), pmt.PMT_NIL)
        return int(end - first)
