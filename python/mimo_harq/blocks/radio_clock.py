# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's clock, as the host can follow it."""

import time
from collections.abc import Callable

_READING_INTERVAL_S = 0.05


class RadioClock:
    """Asking a USRP for the time takes a round trip, so it is asked seldom and extrapolated."""

    def __init__(self, read_seconds: Callable[[], float]) -> None:
        self._read_seconds = read_seconds
        self._first = self._last = self._read()
        self.speed = 1.0
        """The radio's seconds in one of the host's. A virtual USRP may be slowed."""

    def _read(self) -> tuple[float, float]:
        # The host's time is taken first, so a slow answer errs towards sending early.
        return time.monotonic(), self._read_seconds()

    def now_s(self) -> float:
        host_s = time.monotonic()
        settled = self._last[0] - self._first[0] > _READING_INTERVAL_S
        if not settled or host_s - self._last[0] > _READING_INTERVAL_S:
            reading = self._read()
            if abs(reading[1] - self._extrapolate(reading[0])) > 0.5:
                self._first = reading  # Someone has set the radio's time.
            self._last = reading
            if reading[0] - self._first[0] > _READING_INTERVAL_S:
                self.speed = max(
                    (reading[1] - self._first[1]) / (reading[0] - self._first[0]), 1e-3
                )
        return self._extrapolate(time.monotonic())

    def _extrapolate(self, host_s: float) -> float:
        return self._last[1] + (host_s - self._last[0]) * self.speed
