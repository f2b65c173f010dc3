# SPDX-License-Identifier: GPL-3.0-or-later
"""Confidence intervals by batch means, which allow for frames that fade together."""

import math
from collections.abc import Sequence

import numpy as np

from ..optional import need

Interval = tuple[float, float]


def ratio_interval(numerators: Sequence[float], denominators: Sequence[float]) -> Interval | None:
    """The 95% interval of sum / sum over independent batches. None with fewer than two."""
    top, bottom = np.array(numerators, float), np.array(denominators, float)
    count = len(top)
    if count < 2 or not bottom.sum():
        return None
    ratio = top.sum() / bottom.sum()
    error = np.std(top - ratio * bottom, ddof=1) / math.sqrt(count) / bottom.mean()
    margin = need("scipy.special", "python3-scipy").stdtrit(count - 1, 0.975) * error
    return max(float(ratio - margin), 0.0), float(ratio + margin)
