# SPDX-License-Identifier: GPL-3.0-or-later
"""A MIMO detector on vector streams."""

from functools import partial
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .. import phy
from ..config.parsing import NameOrFile, Number
from ..config.receiver import DETECTORS
from ..plug_ins.stages import detector_maker


class mimo_detector(gr.sync_block):
    """Vectors y [rx] and h [rx, layers] in, LLRs [layers, bits_per_symbol] out, for y = h x + n.

    `method` is as for phy.detect, or the file of a Detector.
    """

    def __init__(
        self,
        rx_antennas: int = 2,
        layers: int = 2,
        bits_per_symbol: int = 2,
        method: str = "mmse",
        noise_var: float = 1.0,
    ) -> None:
        self._shape, self._bits = (rx_antennas, layers), (bits_per_symbol,) * layers
        self.failure: Exception | None = None
        """The exception that ended the block, if one did."""
        self.set_noise_var(noise_var)
        self.set_method(method)
        phy.detect(np.ones(rx_antennas), np.ones(self._shape), 1, bits_per_symbol, "mmse")
        inputs = [(np.complex64, (size,)) for size in (rx_antennas, rx_antennas * layers)]
        super().__init__("mimo_detector", inputs, [(np.float32, (layers * bits_per_symbol,))])

    def set_noise_var(self, noise_var: float) -> None:
        self._noise_var = Number(1e-30, 1e30)(noise_var)

    def set_method(self, method: str) -> None:
        name = NameOrFile(".py", DETECTORS)(method)
        self._detect: Any = (
            partial(phy.detect, method=name)
            if name in DETECTORS.names
            else partial(detector_maker(name)(), prior=None)
        )

    def work(self, inputs: list[NDArray[np.complex64]], outputs: list[NDArray[np.float32]]) -> int:
        count = len(outputs[0])
        y, h = inputs[0][:count].reshape(count, -1), inputs[1][:count].reshape(count, *self._shape)
        try:
            outputs[0][:] = self._detect(y, h, self._noise_var, self._bits).reshape(
                outputs[0].shape
            )
        except ValueError as error:
            self.failure = error
            gr.logger(self.alias()).error(str(error))
            return int(gr.WORK_DONE)
        return count
