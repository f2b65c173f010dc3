# SPDX-License-Identifier: GPL-3.0-or-later
"""How the frames of the radio's slots become bursts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from .. import _core
from ..link_config import LinkConfig
from ..records import Grant

SETTLING_S = 600e-6
"""Of zeros before a burst's first frame, for the RF switches and the amplifier, as in srsLTE."""
_TAIL_SAMPLES = 128
"""Of zeros after its last. The end of a burst loses what is in the interpolators, about 23."""
_LONGEST_OPEN_REST_S = 0.01
"""Zeros for longer would only load the host."""


class Bursts(ABC):
    """Slot n starts n frames after the radio's time 0."""

    def __init__(self, config: LinkConfig, publish: Callable[[Any], None]) -> None:
        self._config = config
        self._publish = publish
        self.origin = 0
        """Samples by which the slots lie later than that."""

    @abstractmethod
    def send(self, slot: int, grant: Grant) -> None: ...

    def rest(self, slots: int) -> None:  # noqa: B027
        """The next slots stay empty, but more frames follow."""

    def close(self) -> int:
        """No frame follows for now. Returns how many slots must then stay empty."""
        return 0

    def warning_s(self) -> float:
        """How long before the next frame its first samples are due."""
        return 0.0

    def waiting_s(self) -> float:
        """Of the samples that have been planned, and that the radio has yet to take."""
        return 0.0

    def _time_of(self, sample: int) -> tuple[int, float]:
        # Time stays a whole number of samples until this last step.
        seconds, samples = divmod(sample + self.origin, self._config.rate)
        return int(seconds), samples / self._config.rate


class FrameBursts(Bursts):
    """One for each frame, for a stock USRP sink that has a length tag."""

    def send(self, slot: int, grant: Grant) -> None:
        when = self._time_of(slot * self._config.frame_samples)
        self._publish(_core.grant_message(self._config._resources, grant, when))


class OpenBurst(Bursts):
    """One for as long as there are frames. It begins and ends in zeros."""

    def __init__(
        self,
        config: LinkConfig,
        publish: Callable[[Any], None],
        samples_taken: Callable[[], int],
        settling_s: float = SETTLING_S,
    ) -> None:
        super().__init__(config, publish)
        self._samples_taken = samples_taken
        self._settling = math.ceil(settling_s * config.rate)
        self._planned: int | None = None
        self._opened_at: int | None = None
        """Both count samples as the sink does."""

    def send(self, slot: int, grant: Grant) -> None:
        config = self._config
        if self._planned is None:
            self._planned = self._samples_taken()
        if self._opened_at is None:
            self._opened_at = self._planned
            self._pad(self._settling, self._time_of(slot * config.frame_samples - self._settling))
        self._publish(_core.grant_message(config._resources, grant))
        self._planned += config.frame_samples

    def rest(self, slots: int) -> None:
        rest_s = slots * self._config.frame_duration_s
        if rest_s > _LONGEST_OPEN_REST_S:
            self.close()
        elif self._opened_at is not None:
            self._pad(slots * self._config.frame_samples)

    def close(self) -> int:
        if self._opened_at is None:
            return 0
        self._opened_at = None
        self._pad(_TAIL_SAMPLES, closes=True)
        # A burst that starts on the tick after the last one ended is late.
        return (_TAIL_SAMPLES + self._settling) // self._config.frame_samples + 1

    def warning_s(self) -> float:
        return self._settling / self._config.rate if self._opened_at is None else 0.0

    def waiting_s(self) -> float:
        if self._planned is None or self._opened_at is None:
            return 0.0
        taken = max(self._samples_taken(), self._opened_at)
        return max(self._planned - taken, 0) / self._config.rate

    def _pad(
        self, samples: int, opens_at: tuple[int, float] | None = None, closes: bool = False
    ) -> None:
        self._publish(_core.silence_message(samples, opens_at, closes))
        self._planned = (self._planned or 0) + samples
