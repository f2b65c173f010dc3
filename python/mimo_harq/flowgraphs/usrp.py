# SPDX-License-Identifier: GPL-3.0-or-later
"""The stock gr-uhd blocks, set up and checked."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..blocks.virtual_usrp import DEVICE_TYPE
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..config.radio import RadioConfig
from ..optional import need

_VIRTUAL_CHANNEL_SETTINGS = (
    "channel",
    "snr",
    "doppler",
    "tx_correlation",
    "rx_correlation",
    "delay",
    "cfo",
    "sfo",
    "seed",
)
_RECEIVE_BUFFER_FRAMES = 32


def import_uhd() -> Any:
    # The blocks count what UHD would print as a stream of single letters.
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    return need("gnuradio.uhd", "gnuradio")


@contextmanager
def _refusal(what: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        raise ValueError(f"the device refuses {what}: {' '.join(str(error).split())}") from None


def _require_taken(
    what: str, wanted: float, taken: float, tolerance: float, hint: str = ""
) -> None:
    if abs(wanted - taken) > tolerance:
        raise ValueError(f"the device took a {what} of {taken:.10g}, not {wanted:.10g}{hint}")


def _pairs(device: str) -> dict[str, str]:
    return dict(pair.strip().partition("=")[::2] for pair in device.split(","))


class Usrps:
    def __init__(self, link: LinkConfig, channel: ChannelConfig, radio: RadioConfig) -> None:
        if not radio.freq:
            raise ValueError("a radio needs --freq: nothing is sent or tuned until it is named")
        self._link, self._channel, self._radio = link, channel, radio
        self._uhd = import_uhd()
        self._timed: set[str] = set()

    def sink(self) -> Any:
        radio, count = self._radio, self._link.tx_antennas
        with _refusal(f"{count} transmit channels with {radio.device}"):
            sink = self._uhd.usrp_sink(
                self._arguments(radio.device), self._streams(count), "packet_len"
            )
        self._tune(sink, radio.device, count, radio.gain, radio.tx_port)
        return sink

    def source(self) -> Any:
        radio, count = self._radio, self._link.rx_antennas
        device = radio.rx_device or radio.device
        with _refusal(f"{count} receive channels with {device}"):
            source = self._uhd.usrp_source(self._arguments(device), self._streams(count))
        self._tune(
            source,
            device,
            count,
            radio.gain if radio.rx_gain == -100 else radio.rx_gain,
            radio.rx_port,
        )
        # The usual 0.1 s races the delay with which several channels start.
        source.set_recv_timeout(0.5)
        for port in range(count):
            # Large enough for the demodulator to see a backlog, and shed it, before an overflow.
            source.set_min_output_buffer(
                port, 1 << (_RECEIVE_BUFFER_FRAMES * self._link.frame_samples).bit_length()
            )
        return source

    def _streams(self, count: int) -> Any:
        return self._uhd.stream_args(cpu_format="fc32", channels=list(range(count)))

    def known_channel(self) -> ChannelConfig | None:
        """The channel's settings, if they are what the air is like."""
        given = _pairs(self._radio.rx_device or self._radio.device)
        as_set = given.get("type") == DEVICE_TYPE and not given.keys() & _VIRTUAL_CHANNEL_SETTINGS
        return self._channel if as_set else None

    def _arguments(self, device: str) -> str:
        """The virtual device takes the channel's settings, unless its arguments name them."""
        given = _pairs(device)
        if given.get("type") != DEVICE_TYPE:
            return device
        if self._channel.is_measured:
            raise ValueError("the virtual USRP takes a named channel, not a measured one")
        usual = {name: getattr(self._channel, name) for name in _VIRTUAL_CHANNEL_SETTINGS}
        usual["amplitude"] = self._link.amplitude
        return ",".join(f"{name}={value}" for name, value in (usual | given).items() if name)

    def _tune(self, usrp: Any, device: str, count: int, gain: float, port: str) -> None:
        radio, rate = self._radio, self._link.rate
        for name, value, choose in (
            ("subdevice", radio.subdev, usrp.set_subdev_spec),
            ("clock source", radio.clock_source, usrp.set_clock_source),
            ("time source", radio.time_source, usrp.set_time_source),
        ):
            for board in range(usrp.get_num_mboards() if value else 0):
                with _refusal(f"the {name} {value}"):
                    choose(value, board)
        usrp.set_log_level("error")
        with _refusal(f"{count} channels at {rate:.10g} S/s"):
            usrp.set_samp_rate(rate)
        hint = "; give both ends that rate, or choose a master_clock_rate that this one divides"
        _require_taken("rate", rate, usrp.get_samp_rate(), 1e-7 * rate, hint)
        for channel in range(count):
            with _refusal(f"the frequency or gain of channel {channel}"):
                usrp.set_center_freq(self._uhd.tune_request(radio.freq, radio.lo_offset), channel)
                usrp.set_gain(gain, channel)
            _require_taken("frequency", radio.freq, usrp.get_center_freq(channel), 100)
            _require_taken("gain", gain, usrp.get_gain(channel), 1)
            if port and port not in (ports := usrp.get_antennas(channel)):
                raise ValueError(f"the device has no port {port}; it has {', '.join(ports)}")
            if port:
                usrp.set_antenna(port, channel)
        if radio.time_source and device not in self._timed:
            self._timed.add(device)
            with _refusal("to set its time on a PPS edge"):
                usrp.set_time_unknown_pps(self._uhd.time_spec(0))
