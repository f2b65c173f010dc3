# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock gr-soapy blocks, set up and checked."""

import math
import os
import weakref
from typing import Any

from ..config.radio import RadioConfig
from ..link_config import LinkConfig
from ..optional import need
from .arguments import join_arguments
from .side import CHUNK_S, RadioRefusalError, RadioSide, refusal, require_taken
from .virtual import DEVICE_TYPE

_MODULES = {
    **{name: name for name in ("airspy", "bladerf", "hackrf", "redpitaya", "remote", "rtlsdr")},
    **{"lime": "lms7", "miri": "mirisdr", "uhd": "uhd", "xtrx": "xtrx"},
}
"""By driver, the end of its Debian package's name."""
_HALF_DUPLEX = ("hackrf",)
_STREAM_ARGUMENTS = {"hackrf": "buffers=3"}
"""A HackRF's usual 15 buffers hold a quarter of a second at 8 MS/s, and reports age by as much."""
_TUNING_TOLERANCE_HZ = 1000

_sinks: weakref.WeakValueDictionary[str, "Soapy"] = weakref.WeakValueDictionary()


def _module_advice(driver: str) -> str:
    if driver == DEVICE_TYPE:
        return "install libsoapysdr-dev, and build again"
    if driver in _MODULES:
        return (
            f"check its cable, and its module: sudo apt install soapysdr-module-{_MODULES[driver]}"
        )
    source = "SoapyPlutoSDR" if driver == "plutosdr" else "that driver"
    return f"check its cable and the driver's name, and install the SoapySDR module of {source}"


def device_rate(wanted: float, ranges: list[tuple[float, float]]) -> float:
    """The wanted rate if the device has it, and otherwise the nearest above that it has."""
    offered = []
    for lowest, highest in ranges:
        multiple = wanted * max(math.ceil(lowest / wanted - 1e-9), 1)
        offered += [multiple] if multiple <= highest else [lowest] * (lowest > wanted)
    if not offered:
        limit = max((highest for _, highest in ranges), default=0)
        raise RadioRefusalError(
            f"the device's highest rate is {limit:.10g} S/s, not {wanted:.10g}", "lower --rate"
        )
    return min(offered)


class Soapy(RadioSide):
    """gr-soapy only logs some refusals, so each request is held against the device's ranges."""

    def __init__(
        self, arguments: dict[str, str], link: LinkConfig, radio: RadioConfig, sending: bool
    ) -> None:
        self._arguments, self._driver = join_arguments(arguments), arguments["driver"]
        self._channels = range(link.tx_antennas if sending else link.rx_antennas)
        self._carrier_hz = radio.freq
        virtual = self._driver == DEVICE_TYPE
        self._product = arguments.get("model", "SoapySDR").lower() if virtual else self._driver
        if sending:
            _sinks[self._arguments] = self
        elif self._product in _HALF_DUPLEX and self._arguments in _sinks:
            raise RadioRefusalError(
                f"a {self._product} is half duplex", "name another radio with --rx-device"
            )
        elif self._driver == "uhd" and len(self._channels) > 1:
            raise RadioRefusalError(
                "through SoapySDR a USRP receives on one channel, since it is started untimed",
                "leave out driver=uhd",
            )
        self.block = self._open(radio.lo_offset, sending)
        self._set_clocks(radio)
        wanted = device_rate(link.rate, self._ranges(self.block.get_sample_rate_range(0)))
        for channel in self._channels:
            with refusal(f"a rate of {wanted:.10g} S/s"):
                self.block.set_sample_rate(channel, wanted)
            self._tune(channel, link, radio, sending)
        self.rate = self.block.get_sample_rate(0)
        require_taken("rate", wanted, self.rate, 0.2 * wanted)
        # Some modules return only when they have filled the whole buffer that they are given.
        self.block.set_max_noutput_items(max(round(CHUNK_S * self.rate), 512))
        if (gain_db := radio.gain if sending else radio.fixed_rx_gain) is not None:
            self._require_within("gain", gain_db, [self.gain_range_db()])
            self.set_gain(gain_db)

    def gain_range_db(self) -> tuple[float, float]:
        return self._ranges([self.block.get_gain_range(0)])[0]

    def set_gain(self, gain_db: float) -> float:
        for channel in self._channels:
            with refusal(f"the gain of channel {channel}"):
                self.block.set_gain(channel, gain_db)
        return float(self.block.get_gain(0))

    def shift(self, offset_hz: float) -> None:
        for channel in self._channels:
            self.block.set_frequency(channel, self._carrier_hz + offset_hz)

    def stages(self) -> dict[str, tuple[float, float]]:
        names = self.block.list_gains(0)
        return {name: self._ranges([self.block.get_gain_range(0, name)])[0] for name in names}

    def set_stage(self, name: str, gain_db: float) -> None:
        for channel in self._channels:
            with refusal(f"the gain {name}"):
                self.block.set_gain(channel, name, gain_db)

    def describe(self) -> dict[str, Any]:
        block = self.block
        return {
            "product": self._product,
            "driver": f"SoapySDR {self._driver}",
            "arguments": self._arguments,
            "master_clock_hz": block.get_master_clock_rate(),
            "clock_source": block.get_clock_source() or "internal",
            "rate": self.rate,
            "frequency_hz": block.get_frequency(0),
            "gain_db": block.get_gain(0),
            "stages_db": {name: block.get_gain(0, name) for name in block.list_gains(0)},
            "ports": [block.get_antenna(channel) for channel in self._channels],
        }

    def _open(self, lo_offset: float, sending: bool) -> Any:
        os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "WARNING")
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        soapy = need("gnuradio.soapy", "gnuradio")
        streams = _STREAM_ARGUMENTS.get(self._product, "") if sending else ""
        tuning = f"OFFSET={lo_offset:.10g}" if lo_offset else ""
        try:
            with refusal(f"{len(self._channels)} channel(s) with driver={self._driver}"):
                make = soapy.sink if sending else soapy.source
                return make(
                    self._arguments, "fc32", len(self._channels), "", streams, [tuning], [""]
                )
        except RadioRefusalError as refused:
            if "no match" not in refused.cause:
                raise
        cause = f"no SoapySDR device answers to driver={self._driver}"
        raise RadioRefusalError(cause, _module_advice(self._driver), "Radio")

    def _set_clocks(self, radio: RadioConfig) -> None:
        block = self.block
        for what, name, offered, choose in (
            ("clock source", radio.clock_source, block.list_clock_sources, block.set_clock_source),
            ("time source", radio.time_source, block.list_time_sources, block.set_time_source),
        ):
            if name and name not in offered():
                known = ", ".join(offered()) or "no choice"
                raise RadioRefusalError(f"the device has no {what} {name}", f"it has {known}")
            if name:
                with refusal(f"the {what} {name}"):
                    choose(name)
        if radio.subdev:
            with refusal(f"the subdevice {radio.subdev}"):
                block.set_frontend_mapping(radio.subdev)

    def _tune(self, channel: int, link: LinkConfig, radio: RadioConfig, sending: bool) -> None:
        block = self.block
        self._require_within(
            "frequency", radio.freq, self._ranges(block.get_frequency_range(channel))
        )
        with refusal(f"the frequency of channel {channel}"):
            block.set_frequency(channel, radio.freq)
        require_taken("frequency", radio.freq, block.get_frequency(channel), _TUNING_TOLERANCE_HZ)
        # Some modules leave the analogue filter where the last program put it.
        wanted = link.rate + 2 * abs(radio.lo_offset)
        if filters := [
            r for r in self._ranges(block.get_bandwidth_range(channel)) if r[1] >= wanted
        ]:
            with refusal("its analogue bandwidth"):
                block.set_bandwidth(channel, min(max(lowest, wanted) for lowest, _ in filters))
        if port := radio.tx_port if sending else radio.rx_port:
            with refusal(f"the port {port}"):
                block.set_antenna(channel, port)
        if not sending and block.has_gain_mode(channel):
            # The device's own AGC would step inside frames.
            with refusal("a manual gain"):
                block.set_gain_mode(channel, False)

    @staticmethod
    def _ranges(ranges: list[Any]) -> list[tuple[float, float]]:
        return [(each.minimum(), each.maximum()) for each in ranges]

    @staticmethod
    def _require_within(what: str, value: float, ranges: list[tuple[float, float]]) -> None:
        if ranges and not any(lowest <= value <= highest for lowest, highest in ranges):
            limits = ", ".join(f"{lowest:.10g} to {highest:.10g}" for lowest, highest in ranges)
            raise RadioRefusalError(f"the device has no {what} of {value:.10g}", f"it has {limits}")
