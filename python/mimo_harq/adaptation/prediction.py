# SPDX-License-Identifier: GPL-3.0-or-later
"""What each layer's SINR will be when the next frame goes out."""

import math
from collections import deque
from collections.abc import Sequence

from .link_adaptation import UNREPORTED_SINR_DB

_MEMORY_FRAMES = 300


class SinrPredictor:
    """Between a layer's mean and its last report, by how well a report of that age has done."""

    def __init__(self, layers: int) -> None:
        self.sinr_db = [UNREPORTED_SINR_DB] * layers
        self.error_db = 1.0
        """The RMS error of the prediction."""
        self._means = [0.0] * layers
        self._history: deque[Sequence[float]] = deque(maxlen=64)
        self._count = 0
        self._power = self._product = 0.0

    def observe(self, sinr_db: Sequence[float], age_frames: int) -> None:
        """`age_frames` is how old a report is when it is used."""
        self._count += 1
        weight = 1 / min(self._count, _MEMORY_FRAMES)
        self._history.append(sinr_db)
        then = self._history[max(len(self._history) - 1 - age_frames, 0)]
        means, power, product = self._means, 0.0, 0.0
        for layer, new in enumerate(sinr_db):
            mean = means[layer] = means[layer] + weight * (new - means[layer])
            late, early = new - mean, then[layer] - mean
            power += late * late + early * early
            product += 2 * late * early
        self._power += weight * (power - self._power)
        self._product += weight * (product - self._product)
        trust = max(self._product / self._power, 0) if self._power > 1e-9 else 1
        self.error_db = math.sqrt(self._power / (2 * len(sinr_db)) * max(1 - trust**2, 0))
        self.sinr_db = [m + trust * (s - m) for m, s in zip(self._means, sinr_db, strict=True)]
