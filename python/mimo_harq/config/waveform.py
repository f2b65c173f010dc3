# SPDX-License-Identifier: GPL-3.0-or-later
"""What both ends must share to make and read a frame."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

from .. import _core
from . import parsing
from .parsing import Integer, Number, ZeroIsAuto
from .settings import setting

MAX_LAYERS = 4
_FFT_SIZES = (128, 256, 512, 1024, 1536, 2048)
_LTE_SPACING_HZ = 15e3

_setting = partial(setting, group="Waveform")


@dataclass(frozen=True, kw_only=True)
class Waveform:
    antennas: str = setting("2x2", parsing.antennas, "Transmit x receive antennas.")
    layers: int = setting(
        0, ZeroIsAuto(Integer(0, MAX_LAYERS)), "Spatial layers; auto takes as many as fit."
    )
    rate: float = setting(7.68e6, Number(1e5, 2.5e8), "The sample rate.", unit="S/s")
    link_id: int = setting(
        0, Integer(0, 63), "Links within range of each other need different ones."
    )
    rx_selection: int = setting(
        0,
        ZeroIsAuto(Integer(0, 8)),
        "Use this many of the strongest receive antennas; auto is all.",
        "Receiver",
    )
    fft_size: int = _setting(
        0,
        ZeroIsAuto(Integer(0, 2048)),
        "128, 256, 512, 1024, 1536 or 2048; auto gives about 15 kHz subcarriers.",
    )
    cyclic_prefix: int = _setting(
        0,
        ZeroIsAuto(Integer(0, 512)),
        "1/32 to 1/4 of the FFT; auto takes LTE's normal prefix.",
        unit="samples",
    )
    symbols: int = _setting(14, Integer(7, 100), "OFDM symbols in a frame.")
    pilot_spacing: int = _setting(
        6, Integer(5, 12), "Between a layer's pilots.", unit="subcarriers"
    )
    pilot_symbols: int = _setting(
        2, Integer(2, 49), "Symbols in a frame that carry those pilots: under half."
    )
    header_elements: int = _setting(
        0,
        ZeroIsAuto(Integer(0, 12000)),
        "Of the header: a multiple of 6, from 144; auto suits the bandwidth.",
    )
    guard: int = _setting(
        0,
        Integer(0, 4096),
        "The least silence between frames; up to twice the FFT.",
        unit="samples",
    )
    amplitude: float = _setting(0.25, Number(1e-3, 1), "The level of a subcarrier; 1 would clip.")
    shaping: bool = _setting(
        True, parsing.boolean, "Filter the transmitted spectrum, to stay within the channel."
    )
    rejection: bool = setting(
        True, parsing.boolean, "Reject interference; if not, noise is taken as white.", "Receiver"
    )

    def _check_waveform(self) -> None:
        if self.layers > self.tx_antennas:
            raise ValueError(f"layers: {self.antennas} has too few antennas for {self.layers}")
        if self.rx_selection > self.rx_antennas:
            raise ValueError(f"rx_selection: {self.antennas} has too few receive antennas")
        self._frame_format().validate()

    @property
    def tx_antennas(self) -> int:
        return int(self.antennas[0])

    @property
    def rx_antennas(self) -> int:
        return int(self.antennas[2])

    @cached_property
    def layer_count(self) -> int:
        """`layers`, with 0 resolved."""
        return self.layers or min(
            self.tx_antennas, self.rx_selection or 8, self.rx_antennas, MAX_LAYERS
        )

    @cached_property
    def frame_samples(self) -> int:
        return self._frame_format().frame_samples

    @property
    def frame_duration_s(self) -> float:
        return self.frame_samples / self.rate

    @property
    def _occupied_bandwidth_hz(self) -> float:
        frame = self._frame_format()
        return frame.subcarriers * self.rate / frame.fft_size

    def data_elements(self, layers: int, shape: int = 0) -> int:
        """Resource elements left for data on each layer, in a frame of that many layers.

        `shape` is a grant's; the default is the version 1 frame.
        """
        if not (count := self._data_elements.get((layers, shape))):
            count = self._data_elements[layers, shape] = self._resources.data_elements(
                layers, shape
            )
        return count

    @cached_property
    def _data_elements(self) -> dict[tuple[int, int], int]:
        return {}

    @cached_property
    def _resources(self) -> _core.ResourceMap:
        return _core.ResourceMap(self._frame_format())

    def _shared_settings(self) -> dict[str, int]:
        """What both ends must have alike, in the order in which feedback carries it."""
        frame = self._frame_format()
        return {
            "the number of transmit antennas": self.tx_antennas,
            "rate": round(self.rate),
            "fft_size": frame.fft_size,
            "cyclic_prefix": frame.cyclic_prefix,
            "symbols": self.symbols,
            "pilot_spacing": self.pilot_spacing,
            "pilot_symbols": self.pilot_symbols,
            "header_elements": frame.header_elements,
            "guard": self.guard,
            "link_id": self.link_id,
        }

    def _frame_format(self) -> _core.FrameFormat:
        fft_size = self.fft_size or min(
            _FFT_SIZES, key=lambda size: abs(math.log(size * _LTE_SPACING_HZ / self.rate))
        )
        # Enough for 99% of headers at -3 dB on two antennas; a wide band can afford more.
        usual_header = {128: 420, 256: 420, 512: 480}.get(fft_size, 720)
        if fft_size == 128:
            # A short frame of 72 subcarriers has less room.
            usual_header = min(usual_header, 72 * (self.symbols - self.pilot_symbols - 2))
        return _core.FrameFormat(
            tx_antennas=self.tx_antennas,
            rx_antennas=self.rx_antennas,
            fft_size=fft_size,
            cyclic_prefix=self.cyclic_prefix or fft_size * 144 // 2048,
            symbols=self.symbols,
            pilot_spacing=self.pilot_spacing,
            pilot_symbols=self.pilot_symbols,
            header_elements=self.header_elements or usual_header,
            amplitude=self.amplitude,
            guard_samples=self.guard,
            selected_antennas=self.rx_selection,
            link_id=self.link_id,
            shaped=self.shaping,
            rejecting=self.rejection,
        )
