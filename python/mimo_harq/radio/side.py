# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link needs of a radio."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..config.radio import stage_gains

CHUNK_S = 0.001
"""Of the samples in one call to the driver."""


class RadioRefusalError(ValueError):
    """The device cannot do what was asked. With a `part`, the fault is the hardware's or the
    host's and not the request's, and the self-test lists it among its findings.
    """

    def __init__(self, cause: str, fix: str = "", part: str = "") -> None:
        super().__init__(f"{cause}; {fix}" if fix else cause)
        self.cause, self.fix, self.part = cause, fix, part


@contextmanager
def refusal(what: str, fix: str = "", part: str = "") -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        cause = f"the device refuses {what}: {' '.join(str(error).split())}"
        raise RadioRefusalError(cause, fix, part) from None


def require_taken(what: str, wanted: float, taken: float, tolerance: float, fix: str = "") -> None:
    if abs(wanted - taken) > tolerance:
        raise RadioRefusalError(f"the device took a {what} of {taken:.10g}, not {wanted:.10g}", fix)


class RadioSide(ABC):
    """The transmitting or the receiving side of a device, ready to stream."""

    block: Any
    """The stock GNU Radio sink or source, with a stream for each antenna."""
    rate: float
    """Of those streams. It may be above the link's."""
    now_s: Callable[[], float] | None = None
    """Reads the device's time, if its sink takes timed bursts."""

    @abstractmethod
    def gain_range_db(self) -> tuple[float, float]: ...

    @abstractmethod
    def set_gain(self, gain_db: float) -> float:
        """Of every channel. Returns what the device took."""

    @abstractmethod
    def stages(self) -> dict[str, tuple[float, float]]:
        """The range of each gain stage, by its name."""

    @abstractmethod
    def set_stage(self, name: str, gain_db: float) -> None: ...

    @abstractmethod
    def shift(self, offset_hz: float) -> None:
        """Moves the carrier a little from where it was set, while it streams."""

    def set_stages(self, text: str) -> None:
        for name, gain_db in stage_gains(text).items():
            ranges = self.stages()
            own = next((each for each in ranges if each.lower() == name.lower()), None)
            if own is None or not ranges[own][0] <= gain_db <= ranges[own][1]:
                known = ", ".join(f"{n} from {a:g} to {b:g}" for n, (a, b) in ranges.items())
                raise RadioRefusalError(
                    f"the device has no gain {name}={gain_db:g}", f"it has {known}"
                )
            self.set_stage(own, gain_db)

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What the device is, and how it is set."""
