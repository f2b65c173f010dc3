# SPDX-License-Identifier: GPL-3.0-or-later
"""The MIMO-OFDM modem on plain resource grids: no coding, and no HARQ."""

from abc import abstractmethod
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _core
from ..config.link import LinkSettings
from ..config.waveform import Waveform
from ..records import Grant

Samples = NDArray[np.complex64]


class _FrameByFrame(gr.basic_block):
    """Takes input only while it has no output left to give."""

    def __init__(self, name: str, inputs: Sequence[int], outputs: Sequence[int]) -> None:
        """The vector length of each port."""
        super().__init__(
            name, *([(np.complex64, (size,)) for size in each] for each in (inputs, outputs))
        )
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._ready: deque[tuple[int | None, list[Samples]]] = deque()
        """Each frame's number, until it has been tagged, and what is left of it for each output."""

    @abstractmethod
    def _take(self, inputs: list[Samples]) -> int: ...

    def forecast(self, _: int, inputs: int) -> list[int]:
        return [0 if self._ready else 1] * inputs

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if not self._ready:
            count = min(map(len, inputs))
            self.consume_each(self._take([each[:count] for each in inputs]))
        if not self._ready:
            return 0
        number, rests = self._ready.popleft()
        if number is not None:
            self.add_item_tag(0, self.nitems_written(0), pmt.intern("frame"), pmt.from_long(number))
        count = min(len(rests[0]), *map(len, outputs))
        for output, rest in zip(outputs, rests, strict=True):
            output[:count] = rest[:count].reshape(output[:count].shape)
        if count < len(rests[0]):
            self._ready.appendleft((None, [rest[count:] for rest in rests]))
        return count


class grid_modulator(_FrameByFrame):
    """A vector of unit-power symbols [layer] for each resource element in, a stream per antenna
    out.

    It adds the preamble, the pilots and a header. A frame takes config.data_elements(layers)
    vectors, by symbol and then by subcarrier, and its first sample has the tag "frame".
    """

    def __init__(self, config: Waveform) -> None:
        layers = config.layer_count
        super().__init__("grid_modulator", [layers], [1] * config.tx_antennas)
        self._encoder = _core.FrameEncoder(config._frame_format())
        self._modulator = _core.Modulator(config._frame_format())
        self._grid = np.zeros((config.data_elements(layers), layers), np.complex64)
        self._filled = self._frames = 0

    def _take(self, inputs: list[Samples]) -> int:
        elements, layers = self._grid.shape
        taken = inputs[0][: elements - self._filled].reshape(-1, layers)
        self._grid[self._filled : self._filled + len(taken)] = taken
        self._filled = (self._filled + len(taken)) % elements
        if len(taken) and not self._filled:
            frame = self._encoder.encode(Grant(layers, frame=self._frames))
            frame.set_layers(self._grid.T / np.float32(layers**0.5))
            self._ready.append((self._frames, list(self._modulator.modulate(frame))))
            self._frames = (self._frames + 1) % (1 << 16)
        return len(taken)


class grid_demodulator(_FrameByFrame):
    """A stream per antenna in; y [rx] and h [rx, layers] out for each resource element.

    It synchronises and estimates the channel, so that y = h x + n with noise of unit variance. The
    first y of a frame has the tag "frame", whose number shows any that were missed.
    """

    def __init__(self, config: LinkSettings) -> None:
        antennas, self._layers = config.rx_antennas, config.layer_count
        super().__init__("grid_demodulator", [1] * antennas, [antennas, antennas * self._layers])
        self._demodulator = _core.Demodulator(
            config._frame_format(), config._estimator_maker(), True
        )
        self.failure: Exception | None = None
        """The exception that ended the block, if one did."""

    def _take(self, inputs: list[Samples]) -> int:
        for frame in self._demodulator.demodulate(np.stack([each.ravel() for each in inputs])):
            if frame.failure:
                self.failure = ValueError(frame.failure)
            elif frame.heard and (seen := frame.observation())[1].shape[1] == self._layers:
                self._ready.append((frame.number, [np.moveaxis(each, -1, 0) for each in seen]))
        return len(inputs[0])

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> Any:
        if self.failure:
            gr.logger(self.alias()).error(str(self.failure))
            return gr.WORK_DONE
        return super().general_work(inputs, outputs)
