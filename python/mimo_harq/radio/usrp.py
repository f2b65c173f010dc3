# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock gr-uhd blocks, set up and checked."""

import os
import time
import weakref
from collections.abc import Callable
from typing import Any

from ..config.radio import RadioConfig
from ..link_config import LinkConfig
from ..optional import need
from .arguments import join_arguments, parse_arguments
from .products import Product, find_product
from .side import CHUNK_S, RadioRefusalError, RadioSide, refusal, require_taken

_LOCK_PATIENCE_S = 1.5
_LOCK_POLL_S = 0.05


def import_uhd() -> Any:
    # The blocks count what UHD would print as a stream of single letters.
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    return need("gnuradio.uhd", "gnuradio")


def find_usrps(arguments: str) -> list[str]:
    """Unless the arguments name a type, this broadcasts on the network."""
    uhd = import_uhd()
    # Its find_devices() fails in GNU Radio 3.10.5.
    return [device.to_string() for device in uhd.find(uhd.device_addr(arguments))]


def _locks(read_sensor: Callable[[], Any]) -> bool:
    deadline = time.monotonic() + _LOCK_PATIENCE_S
    while not (locked := bool(read_sensor().to_bool())) and time.monotonic() < deadline:
        time.sleep(_LOCK_POLL_S)
    return locked


class _Device:
    """What the sink and the source of one device share, as UHD gives both the same device."""

    def __init__(self, product: Product | None) -> None:
        self.product = product
        self.sides: weakref.WeakValueDictionary[bool, Usrp] = weakref.WeakValueDictionary()
        """By whether they send."""
        self.clocks_are_set = False


_devices: weakref.WeakValueDictionary[str, _Device] = weakref.WeakValueDictionary()


class Usrp(RadioSide):
    """Clocks are set before the time, and both before the rate and the tuning."""

    def __init__(
        self, arguments: dict[str, str], link: LinkConfig, radio: RadioConfig, sending: bool
    ) -> None:
        self._uhd, self._radio = import_uhd(), radio
        self._count = link.tx_antennas if sending else link.rx_antennas
        self._device, self._arguments = self._identify(arguments, link, sending)
        streams = self._uhd.stream_args(cpu_format="fc32", channels=list(range(self._count)))
        with refusal(f"to open with {radio.device if sending else radio.receiving_device}"):
            make = self._uhd.usrp_sink if sending else self._uhd.usrp_source
            self.block = make(self._arguments, streams)
        self._device.sides[sending] = self
        # It would log each stretch of late packets, underflows and overflows, which are counted.
        self.block.set_log_level("critical")
        for board in self._boards if radio.subdev else ():
            with refusal(f"the subdevice {radio.subdev}"):
                self.block.set_subdev_spec(radio.subdev, board)
        if not self._device.clocks_are_set:
            self._set_clocks()
            self._device.clocks_are_set = True
        self._set_rate(link.rate)
        self.rate, block = link.rate, self.block
        self.now_s = lambda: float(block.get_time_now().get_real_secs())
        for channel in range(self._count):
            self._tune(channel, radio.tx_port if sending else radio.rx_port)
        if (gain_db := radio.gain if sending else radio.fixed_rx_gain) is not None:
            require_taken("gain", gain_db, self.set_gain(gain_db), 1)
        self.block.set_max_noutput_items(max(round(CHUNK_S * link.rate), 512))
        if not sending:
            # The usual 0.1 s races the delay with which several channels start.
            self.block.set_recv_timeout(0.5, False)

    def gain_range_db(self) -> tuple[float, float]:
        gains = self.block.get_gain_range(0)
        return gains.start(), gains.stop()

    def set_gain(self, gain_db: float) -> float:
        for channel in range(self._count):
            with refusal(f"the gain of channel {channel}"):
                self.block.set_gain(gain_db, channel)
        return float(self.block.get_gain(0))

    def shift(self, offset_hz: float) -> None:
        # The oscillator stays where it is, and so does not have to settle.
        request = self._uhd.tune_request(
            self._radio.freq + offset_hz, self._radio.lo_offset - offset_hz
        )
        for channel in range(self._count):
            self.block.set_center_freq(request, channel)

    def stages(self) -> dict[str, tuple[float, float]]:
        ranges = {name: self.block.get_gain_range(name, 0) for name in self.block.get_gain_names(0)}
        return {name: (gains.start(), gains.stop()) for name, gains in ranges.items()}

    def set_stage(self, name: str, gain_db: float) -> None:
        for channel in range(self._count):
            self.block.set_gain(gain_db, name, channel)

    def describe(self) -> dict[str, Any]:
        block, product = self.block, self._device.product
        return {
            "product": product.name if product else None,
            "driver": f"UHD {self._uhd.get_version_string()}",
            "arguments": self._arguments,
            "master_clock_hz": block.get_clock_rate(0),
            "clock_source": block.get_clock_source(0),
            "time_source": block.get_time_source(0),
            "rate": block.get_samp_rate(),
            "frequency_hz": block.get_center_freq(0),
            "gain_db": block.get_gain(0),
            "ports": [block.get_antenna(channel) for channel in range(self._count)],
        }

    @property
    def _boards(self) -> range:
        return range(self.block.get_num_mboards())

    def _identify(
        self, arguments: dict[str, str], link: LinkConfig, sending: bool
    ) -> tuple[_Device, str]:
        """An X310 or N310 takes its master clock only as it is opened, so it is looked up first."""
        if not (found := find_usrps(join_arguments(arguments))):
            raise RadioRefusalError(
                f"no device answers to {join_arguments(arguments)}",
                "check its power and cable, and see mimo-harq doctor --radios",
                "Radio",
            )
        address = parse_arguments(found[0])
        device = _devices.setdefault(found[0], _Device(find_product(address)))
        if device.product:
            boards = max(sum(name.startswith("product") for name in address), 1)
            arguments = device.product.arguments(
                arguments, link, self._radio.lo_offset, -(-self._count // boards)
            )
            if other := device.sides.get(not sending):
                device.product.require_channel_set(self._count, other._count)
        return device, join_arguments(arguments)

    def _set_clocks(self) -> None:
        block, radio = self.block, self._radio
        cabling = "check the 10 MHz cable and its level, or use the internal clock source"
        for board in self._boards:
            # An X310 resets its clocks even when it is given the source that it has.
            if radio.clock_source not in ("", block.get_clock_source(board)):
                known = radio.clock_source in block.get_clock_sources(board)
                with refusal(
                    f"the clock source {radio.clock_source}", cabling * known, "Reference" * known
                ):
                    block.set_clock_source(radio.clock_source, board)
            if radio.time_source:
                with refusal(f"the time source {radio.time_source}"):
                    block.set_time_source(radio.time_source, board)
            # On its internal source a B210 reads as unlocked.
            if (
                (source := block.get_clock_source(board)) != "internal"
                and "ref_locked" in block.get_mboard_sensor_names(board)
                and not _locks(lambda own=board: block.get_mboard_sensor("ref_locked", own))  # type: ignore[misc]
            ):
                cause = f"the device is not locked to its {source} reference"
                raise RadioRefusalError(cause, cabling, "Reference")
        if radio.time_source or block.get_time_source(0) not in ("internal", "none"):
            with refusal("to set its time on a PPS edge", "check the PPS cable", "PPS"):
                block.set_time_unknown_pps(self._uhd.time_spec(0))

    def _set_rate(self, rate: float) -> None:
        with refusal(f"{self._count} channels at {rate:.10g} S/s"):
            self.block.set_samp_rate(rate)
        fix = "give both ends that rate, or choose a master_clock_rate that this one divides"
        require_taken("rate", rate, self.block.get_samp_rate(), 1e-7 * rate, fix)

    def _tune(self, channel: int, port: str) -> None:
        block, radio = self.block, self._radio
        with refusal(f"the frequency of channel {channel}"):
            block.set_center_freq(self._uhd.tune_request(radio.freq, radio.lo_offset), channel)
        require_taken("frequency", radio.freq, block.get_center_freq(channel), 100)
        if "lo_locked" in block.get_sensor_names(channel) and not _locks(
            lambda: block.get_sensor("lo_locked", channel)
        ):
            raise RadioRefusalError(
                f"the oscillator of channel {channel} does not lock at {radio.freq:.10g} Hz",
                "try another frequency, and check the reference",
                "Oscillator",
            )
        if port and port not in (ports := block.get_antennas(channel)):
            raise RadioRefusalError(f"the device has no port {port}", f"it has {', '.join(ports)}")
        if port:
            block.set_antenna(port, channel)
