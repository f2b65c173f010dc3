# SPDX-License-Identifier: GPL-3.0-or-later
"""What each kind of USRP must be told as it is opened, and what it would refuse only later.

The figures are from UHD 4.3. A product that is not listed is left to its own defaults.
"""

import math
from dataclasses import dataclass

from ..config.parsing import quantity
from ..link_config import LinkConfig
from .side import RadioRefusalError

_CLOCK = "master_clock_rate"
_AD9361_CLOCK_HZ = 61.44e6
_USB_BUFFERS = {"num_recv_frames": "512", "num_send_frames": "512"}
"""4 MB each way, of the 16 MB that Linux allows USB. That is 68 ms of 2x2 at 7.68 MS/s."""
_SOCKET_BUFFER = {"recv_buff_size": "25000000"}
"""What UHD asks for on 10 GbE. On 1 GbE it would ask for a tenth."""


@dataclass(frozen=True)
class Product:
    name: str
    channels: int
    clocks_hz: tuple[float, ...] = ()
    """The master clocks, best first. A B200 has none listed, since it makes any."""

    def arguments(
        self, given: dict[str, str], link: LinkConfig, lo_offset_hz: float, channels: int
    ) -> dict[str, str]:
        """`given`, with a master clock and deep buffers unless it names them."""
        if channels > self.channels:
            raise RadioRefusalError(
                f"the device refuses {channels} channels: a {self.name} has {self.channels}"
            )
        # The band must lie between the oscillator and half the clock.
        least_hz = 2 * abs(lo_offset_hz) + link._occupied_bandwidth_hz
        if _CLOCK in given:
            try:
                clock_hz = quantity(given[_CLOCK])
            except ValueError as error:
                raise RadioRefusalError(f"{_CLOCK}: {error}") from None
        else:
            clock_hz = self._clock_for(link.rate, least_hz, channels)
        if not self.clocks_hz and clock_hz * channels > _AD9361_CLOCK_HZ:
            raise RadioRefusalError(
                f"a {self.name} cannot stream {channels} channels with a master clock of "
                f"{clock_hz / 1e6:g} MHz",
                f"the most is {_AD9361_CLOCK_HZ / channels / 1e6:g}",
            )
        if clock_hz < least_hz:
            raise RadioRefusalError(
                f"an LO offset of {lo_offset_hz / 1e6:g} MHz does not fit the {self.name}'s master "
                f"clock of {clock_hz / 1e6:g} MHz",
                f"the most is {max(clock_hz - link._occupied_bandwidth_hz, 0) / 2e6:.4g}",
            )
        buffers = _SOCKET_BUFFER if self.clocks_hz else _USB_BUFFERS
        return buffers | given | {_CLOCK: f"{clock_hz:.12g}"}

    def require_channel_set(self, one_way: int, other_way: int) -> None:
        if not self.clocks_hz and one_way + other_way == 3:
            raise RadioRefusalError(
                f"one {self.name} cannot use two channels one way and one the other",
                "use 1x1 or 2x2, or a second device",
            )

    def _clock_for(self, rate: float, least_hz: float, channels: int) -> float:
        if self.clocks_hz:
            pairs = [(clock, round(clock / rate)) for clock in self.clocks_hz]
            exact = [(clock, n) for clock, n in pairs if n and math.isclose(clock / n, rate)]
            divided = [(clock, n) for clock, n in exact if n // math.gcd(n, 4) <= 255]
        else:
            # As for two channels, so that the two directions of a device choose alike.
            most = int(_AD9361_CLOCK_HZ / 2 / rate + 1e-9) or int(
                rate * channels <= _AD9361_CLOCK_HZ
            )
            divided = [(rate * n, n) for n in range(most, 0, -1) if n // math.gcd(n, 4) <= 128]
        if not divided:
            raise RadioRefusalError(
                f"a {self.name} cannot stream {channels} channels at {rate:.10g} S/s",
                f"the nearest rate is {self._nearest_rate(rate, channels):.10g}",
            )
        # Each factor of 2, up to 4, is a half-band filter in place of the drooping CIC.
        return max(divided, key=lambda pair: (pair[0] >= least_hz, math.gcd(pair[1], 4)))[0]

    def _nearest_rate(self, rate: float, channels: int) -> float:
        rates = [
            clock / n for clock in self.clocks_hz for n in range(1, 1021) if n < 256 or not n % 4
        ]
        whole = [each for each in rates if each == round(each)]
        return min(whole or [_AD9361_CLOCK_HZ / channels], key=lambda each: abs(each - rate))


_X300_CLOCKS = (200e6, 184.32e6)
_N300_CLOCKS = (122.88e6, 125e6, 153.6e6)
_PRODUCTS = {
    product.name.lower(): product
    for product in (
        Product("B200", 1),
        Product("B200mini", 1),
        Product("B205mini", 1),
        Product("B210", 2),
        # Two TwinRX daughterboards receive on four.
        Product("X300", 4, _X300_CLOCKS),
        Product("X310", 4, _X300_CLOCKS),
        Product("N300", 2, _N300_CLOCKS),
        Product("N310", 4, _N300_CLOCKS),
        Product("N320", 2, (245.76e6, 250e6, 200e6)),
        Product("X410", 4, (245.76e6, 250e6)),
    )
}


def find_product(found: dict[str, str]) -> Product | None:
    """From what UHD's discovery gave. Several devices as one are numbered."""
    return _PRODUCTS.get(found.get("product", found.get("product0", "")).lower())
