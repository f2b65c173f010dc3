# SPDX-License-Identifier: GPL-3.0-or-later
"""A receive gain that follows the level."""

import math
from collections import deque

TARGET_DBFS = -17.0
"""Of the strongest moment on the strongest antenna. It leaves room for OFDM's peaks."""
_HIGHEST_DBFS, _LOWEST_DBFS = -11.0, -27.0
_SATURATED_DBFS = -3.0
_SATURATED_STEP_DB = 20.0
_LARGEST_RISE_DB = 25.0
READING_S = 0.01
_QUIET_READINGS = 25
"""Longer than the gap between an idle transmitter's frames."""


class AutoGain:
    """A step costs the frame that it falls in, so the gain stays while the level is usable."""

    def __init__(self, lowest_db: float, highest_db: float) -> None:
        self._range = lowest_db, highest_db
        self.gain_db = (lowest_db + highest_db) / 2
        self._recent: deque[float] = deque(maxlen=_QUIET_READINGS)

    def observe(self, power: float) -> bool:
        """Takes a reading against full scale, and says whether `gain_db` has changed."""
        level_dbfs = 10 * math.log10(max(power, 1e-12))
        self._recent.append(level_dbfs)
        if level_dbfs > _SATURATED_DBFS:
            step_db = -_SATURATED_STEP_DB
        elif level_dbfs > _HIGHEST_DBFS:
            step_db = TARGET_DBFS - level_dbfs
        elif len(self._recent) == _QUIET_READINGS and max(self._recent) < _LOWEST_DBFS:
            step_db = min(TARGET_DBFS - max(self._recent), _LARGEST_RISE_DB)
        else:
            return False
        self._recent.clear()
        before = self.gain_db
        self.gain_db = min(max(round(before + step_db), self._range[0]), self._range[1])
        return self.gain_db != before
