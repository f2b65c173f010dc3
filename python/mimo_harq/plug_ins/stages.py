# SPDX-License-Identifier: GPL-3.0-or-later
"""A detector or a channel estimator in Python."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .files import blamed, load_class

Samples = NDArray[np.complex64]
Llrs = NDArray[np.float32]


class Detector(ABC):
    """A MIMO detector. Name its file as the link's `detector`; it is made with no arguments."""

    successive = True
    """Whether each block that decodes is cancelled before the next is detected. If so, it is called
    for each block, with the layers that are left. If not, it is called once for each pass."""

    @abstractmethod
    def detect(
        self,
        y: Samples,
        h: Samples,
        noise_var: float,
        bits_per_symbol: tuple[int, ...],
        prior: Llrs | None,
    ) -> ArrayLike:
        """Extrinsic LLRs, log P(1) / P(0), of x in y = h x + n: [n, layers, max(bits_per_symbol)].

        y is [n, rx] and h [n, rx, layers]. The noise is white, and x has unit power. `prior` has
        the shape of the result, or is None in a first pass. Stored symbols have been added and
        decoded ones taken out, so y and h come as after a QR decomposition: h is upper triangular.
        """


class Estimator(ABC):
    """A channel estimator. Name its file as the link's `estimator`; it is made with no
    arguments.
    """

    @abstractmethod
    def estimate(self, y: Samples, pilots: Samples) -> tuple[ArrayLike, float]:
        """The channel h [rx, layer, symbol, column], and the variance of the noise.

        y [rx, symbol, column] is one frame after the FFT, free of the frequency offset and the mean
        delay, and scaled to about unit noise. `pilots` [layer, symbol, column] is zero where a
        layer has none; where it has one, y = h pilot + n. The middle column is DC, and symbol 0 is
        the preamble. h may have one symbol, for all. The variance should count the error of h too.
        """


def _require_shape(what: str, array: NDArray[Any], *shapes: tuple[int, ...]) -> None:
    if array.shape not in shapes:
        raise ValueError(f"{what} must have the shape {list(shapes[0])}, not {list(array.shape)}")


def detector_class(file: str) -> type[Detector]:
    return load_class(Path(file).resolve(), Detector)


def detector_maker(file: str) -> Callable[[], Callable[..., Llrs]]:
    """What it makes is the method `detect`, checked."""
    kind = detector_class(file)

    def make() -> Callable[..., Llrs]:
        with blamed(kind):
            own = kind()

        def detect(
            y: Samples, h: Samples, noise_var: float, bits: tuple[int, ...], prior: Llrs | None
        ) -> Llrs:
            with blamed(kind):
                llr = np.asarray(own.detect(y, h, noise_var, bits, prior))
                _require_shape("the result of detect()", llr, (len(y), len(bits), max(bits)))
                return llr.astype(np.float32, casting="same_kind", copy=False)

        return detect

    return make


def estimator_maker(file: str) -> Callable[[], Callable[..., tuple[Samples, float]]]:
    """What it makes is the method `estimate`, checked."""
    kind = load_class(Path(file).resolve(), Estimator)

    def make() -> Callable[..., tuple[Samples, float]]:
        with blamed(kind):
            own = kind()

        def estimate(y: Samples, pilots: Samples) -> tuple[Samples, float]:
            shape = (len(y), *pilots.shape)
            with blamed(kind):
                result = own.estimate(y, pilots)
                if not (isinstance(result, tuple) and len(result) == 2):
                    raise TypeError("estimate() must return h and the variance of the noise")
                h, noise_var = np.asarray(result[0], np.complex64), float(result[1])
                _require_shape("h from estimate()", h, shape, (*shape[:2], 1, shape[3]))
                if not 0 < noise_var < math.inf:
                    raise ValueError(f"the variance of the noise must be above 0, not {noise_var}")
            return np.broadcast_to(h, shape), noise_var

        return estimate

    return make
