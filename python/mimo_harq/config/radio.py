# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a radio."""

from dataclasses import dataclass
from typing import Any

from .parsing import Number, NumberOrAuto, assignment, quantity
from .settings import parse_fields, setting

_AS_GAIN = -100.0


def _text(value: Any) -> str:
    return str(value).strip()


def stage_gains(text: str) -> dict[str, float]:
    pairs = map(assignment, filter(str.strip, text.split(",")))
    return {name: quantity(gain_db) for name, gain_db in pairs}


def _stages(value: Any) -> str:
    stage_gains(_text(value))
    return _text(value)


@dataclass(frozen=True, kw_only=True)
class RadioConfig:
    """An empty text leaves the device's own choice."""

    device: str = setting(
        "", _text, "For UHD, such as type=b200, or SoapySDR, such as driver=lime; if none, ZMQ."
    )
    rx_device: str = setting("", _text, "In a loopback, the receiving device if it is another.")
    freq: float = setting(
        0.0, Number(0, 1e11), "The carrier. Nothing is sent until it is named.", unit="Hz"
    )
    rx_freq: float = setting(
        0.0,
        Number(0, 1e11),
        "The receiver's carrier if it is another; a node then needs no turns.",
        unit="Hz",
    )
    gain: float = setting(
        0.0, Number(-100, 200), "Of the transmitter, and by default of the receiver.", unit="dB"
    )
    rx_gain: float | str = setting(
        _AS_GAIN,
        NumberOrAuto(-100, 200),
        "Of the receiver; auto follows the level, and -100 takes gain.",
        unit="dB",
    )
    tx_stages: str = setting("", _stages, "Gains by the device's own names, such as AMP=0,VGA=30.")
    rx_stages: str = setting("", _stages, "The same for the receiver. Both are set after the gain.")
    tx_port: str = setting("", _text, "The transmit antenna port, such as TX/RX.")
    rx_port: str = setting("", _text, "The receive antenna port, such as RX2.")
    subdev: str = setting("", _text, "The subdevice specification, such as 'A:A A:B'.")
    clock_source: str = setting("", _text, "internal, external or gpsdo.")
    time_source: str = setting("", _text, "The same; the time is then set on a PPS edge.")
    lo_offset: float = setting(
        0.0, Number(-1e8, 1e8), "Of the oscillator from the carrier.", unit="Hz"
    )

    def __post_init__(self) -> None:
        parse_fields(self)

    @property
    def receiving_device(self) -> str:
        return self.rx_device or self.device

    @property
    def fixed_rx_gain(self) -> float | None:
        """None if it follows the level."""
        if isinstance(self.rx_gain, str):
            return None
        return self.gain if self.rx_gain == _AS_GAIN else self.rx_gain
