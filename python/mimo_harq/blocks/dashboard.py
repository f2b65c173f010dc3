# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt view of a running link."""

from collections.abc import Sequence
from typing import Any

from gnuradio import blocks, gr

from .. import _core
from ..link_config import LinkConfig
from ..optional import need
from .wiring import Composite, byte_ports

_COLOURS = ("blue", "red", "green", "magenta", "cyan", "black", "darkRed", "darkGreen")


class dashboard(Composite):
    """Takes the detector's "detections". `widget` shows them.

    It is drawn by GNU Radio's C++ sinks, so it keeps Python free for the link's control.
    """

    def __init__(self, config: LinkConfig) -> None:
        super().__init__("dashboard", byte_ports(0), byte_ports(0))
        self._qtgui = need("gnuradio.qtgui", "gnuradio")
        self._qt = need("PyQt5.QtWidgets", "python3-pyqt5")
        self._monitor = _core.make_link_monitor(
            config._frame_format(), config.layer_count, config.frame_duration_s
        )
        self._next_port = 0
        self.message_port_register_hier_in("detections")
        self.msg_connect(self, "detections", self._monitor, "detections")

        streams = [f"Stream {layer}" for layer in range(config.layer_count)]
        antennas = [f"Antenna {antenna}" for antenna in range(config.tx_antennas)]
        past_s = _core.MONITOR_POINTS * _core.MONITOR_FRAMES_PER_POINT * config.frame_duration_s
        history = "Time (s)", -past_s, 0.0
        frame = config._frame_format()
        edge_mhz = frame.subcarriers / frame.fft_size * config.rate / 2e6
        peak_mbps = (
            7.2e-6
            * config.layer_count
            * config.data_elements(config.layer_count)
            / config.frame_duration_s
        )
        points = self._constellations(streams)
        sinr = self._curves("SINR (dB)", streams, history, -10, 35)
        mcs = self._curves("MCS (bits per element)", streams, history, 0, 8)
        nacks = self._curves("NACKs (share)", streams, history, 0, 1)
        goodput = self._curves("Goodput (Mb/s)", ["All streams"], history, 0, peak_mbps)
        band = self._curves(
            "Channel SNR (dB)", antennas, ("Frequency (MHz)", -edge_mhz, edge_mhz), -10, 40
        )

        self.widget = self._qt.QWidget()
        grid = self._qt.QGridLayout(self.widget)
        for index, sink in enumerate((points, band, sinr, mcs, goodput, nacks)):
            plot = need("PyQt5.sip", "python3-pyqt5").wrapinstance(sink.qwidget(), self._qt.QWidget)
            # The sinks ask for more than two rows of them can have on a laptop.
            plot.setMinimumSize(300, 260)
            plot.setSizePolicy(self._qt.QSizePolicy.Ignored, self._qt.QSizePolicy.Ignored)
            grid.addWidget(
                plot,
                *divmod(index, 3),
            )
            grid.setColumnStretch(index % 3, 1)
            grid.setRowStretch(index // 3, 1)

    def _take_port(self) -> tuple[Any, int]:
        self._next_port += 1
        return self._monitor, self._next_port - 1

    def _constellations(self, names: Sequence[str]) -> Any:
        sink = self._qtgui.const_sink_c(_core.MONITOR_POINTS, "After detection", len(names), None)
        sink.set_x_axis(-1.6, 1.6)
        sink.set_y_axis(-1.6, 1.6)
        for index, name in enumerate(names):
            sink.set_line_label(index, name)
            sink.set_line_color(index, _COLOURS[index])
            unpack = blocks.vector_to_stream(gr.sizeof_gr_complex, _core.MONITOR_POINTS)
            self.connect(self._take_port(), unpack, (sink, index))
        return sink

    def _curves(
        self,
        title: str,
        names: Sequence[str],
        x_axis: tuple[str, float, float],
        low: float,
        high: float,
    ) -> Any:
        x_label, first, last = x_axis
        step = (last - first) / (_core.MONITOR_POINTS - 1)
        sink = self._qtgui.vector_sink_f(
            _core.MONITOR_POINTS, first, step, x_label, "", title, len(names), None
        )
        sink.set_y_axis(low, high)
        sink.enable_grid(True)
        for index, name in enumerate(names):
            sink.set_line_label(index, name)
            sink.set_line_color(index, _COLOURS[index])
            self.connect(self._take_port(), (sink, index))
        return sink
