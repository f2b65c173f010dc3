# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a source of samples."""

from bisect import bisect_left

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..config.waveform import Waveform
from ..samples.reading import SampleReader
from ..samples.recording import Recording


class Replay(gr.sync_block):
    """One stream per antenna, with the tags that a USRP source puts after lost samples."""

    def __init__(self, recording: Recording, link: Waveform) -> None:
        super().__init__("replay", None, [np.complex64] * link.rx_antennas)
        self.failure: Exception | None = None
        self._reader = SampleReader(recording, link.rx_antennas, link.rate)
        for port in range(link.rx_antennas):
            self.set_min_output_buffer(port, 1 << 16)

    def work(self, _: object, outputs: list[NDArray[np.complex64]]) -> int:
        try:
            samples = self._reader.read(len(outputs[0]))
        except (ValueError, OSError) as error:
            self.failure = error
            return int(gr.WORK_DONE)
        for stream, output in zip(samples.T, outputs, strict=True):
            output[: len(stream)] = stream
        first, gaps = self.nitems_written(0), self._reader.gaps
        for gap in gaps[bisect_left(gaps, first) : bisect_left(gaps, first + len(samples))]:
            self.add_item_tag(0, gap, pmt.intern("rx_time"), pmt.PMT_NIL)
        return len(samples) or int(gr.WORK_DONE)
