# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link needs of a radio."""

from abc import ABC, abstractmethod
from typing import Any


class RadioRefusalError(ValueError):
    """The device cannot do what was asked. With a `part`, the fault is the hardware's or the
    host's and not the request's, and the self-test lists it among its findings.
    """

    def __init__(self, cause: str, fix: str = "", part: str = "") -> None:
        super().__init__(f"{cause}; {fix}" if fix else cause)
        self.cause, self.fix, self.part = cause, fix, part


class RadioSide(ABC):
    """The transmitting or the receiving side of a device, ready to stream."""

    block: Any
    """The stock GNU Radio sink or source, with a stream for each antenna."""

    @abstractmethod
    def now_s(self) -> float:
        """The device's time."""

    @abstractmethod
    def gain_range_db(self) -> tuple[float, float]: ...

    @abstractmethod
    def set_gain(self, gain_db: float) -> float:
        """Of every channel. Returns what the device took."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """What the device is, and how it is set."""
