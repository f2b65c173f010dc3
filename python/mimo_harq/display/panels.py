# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard's plots. Each draws one thing from the history."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from scipy import ndimage

from .. import phy
from ..adaptation.mcs import MODULATION_NAMES
from ..config.waveform import Waveform
from .history import DENSITY_REACH, POINT_FRAMES, POINTS, TIMELINE_FRAMES, Fate, History

BACKGROUND, TEXT, FAINT = "#10151c", "#e6ebf2", "#8b97a7"
COLOURS = ("#4cc2ff", "#ffb454", "#c792ea", "#7ee0a3")
_FATES = {
    Fate.PASSED: ("#3fcf7a", "s"),
    Fate.FAILED: ("#ff5d6c", "x"),
    Fate.SHORT: ("#ffb454", "t1"),
    Fate.COMBINED: ("#4cc2ff", "o"),
}
_SMOOTHING_POINTS = 5
_SPECTRUM_MEMORY = 0.5
_MOST_ROWS = 12


def coloured(text: str, colour: str) -> str:
    return f'<span style="color: {colour}">{text}</span>'


class Panel(pg.PlotWidget):
    def __init__(self, title: str, x_label: str = "", y_label: str = "") -> None:
        super().__init__(background=BACKGROUND, enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.name_it(title)
        for side, label in ("bottom", x_label), ("left", y_label):
            axis = self.getAxis(side)
            axis.setPen(FAINT)
            axis.setTextPen(FAINT)
            axis.setTickFont(pg.QtGui.QFont(self.font().family(), 8))
            axis.enableAutoSIPrefix(False)
            self.showAxis(side, bool(label))
            if label:
                axis.setLabel(label, **{"color": FAINT, "font-size": "9pt"})

    def name_it(self, title: str) -> None:
        self.setTitle(title, color=TEXT, size="11pt")

    def fit(self, values: NDArray[Any], step: float, lowest: float | None = None) -> None:
        """In whole steps, so that the axis does not shake."""
        if (finite := values[np.isfinite(values)]).size:
            low = step * np.floor(finite.min() / step) if lowest is None else lowest
            high = step * (np.floor(finite.max() / step) + 1)
            self.setYRange(low, high, padding=0.08)
            spacing = step * np.ceil((high - low) / step / 4)
            self.getAxis("left").setTickSpacing(spacing, spacing)


class Constellation(Panel):
    def __init__(self, layer: int) -> None:
        super().__init__(coloured(f"Stream {layer}", COLOURS[layer]))
        self._layer, self._bits = layer, 0
        self._image = pg.ImageItem()
        shades = pg.ColorMap(
            [0, 0.85, 1], [pg.mkColor(c) for c in (BACKGROUND, COLOURS[layer], TEXT)]
        )
        self._image.setLookupTable(shades.getLookupTable())
        self._ideal = pg.ScatterPlotItem(size=5, brush="#ffffff", pen=BACKGROUND)
        self.addItem(self._image)
        self.addItem(self._ideal)
        self.setAspectLocked()
        self.setRange(
            xRange=(-DENSITY_REACH, DENSITY_REACH),
            yRange=(-DENSITY_REACH, DENSITY_REACH),
            padding=0,
        )

    def draw(self, history: History) -> None:
        if not (bits := history.usual_modulation(self._layer)):
            return
        density = ndimage.gaussian_filter(history.densities[self._layer, bits], 2) ** 2
        self._image.setImage(density, levels=(0, max(np.percentile(density, 99.8), 1e-9)))
        self._image.setRect(-DENSITY_REACH, -DENSITY_REACH, 2 * DENSITY_REACH, 2 * DENSITY_REACH)
        if bits != self._bits:
            self._bits = bits
            points = phy.modulate(np.arange(1 << bits)[:, None] >> np.arange(bits) & 1)
            self._ideal.setData(points.real, points.imag)
            stream = coloured(f"Stream {self._layer}", COLOURS[self._layer])
            self.name_it(f"{stream} &nbsp; {MODULATION_NAMES[bits]}")


class Spectrum(Panel):
    def __init__(self, link: Waveform) -> None:
        title = f"{coloured('Signal', COLOURS[0])} and {coloured('interference', '#ff5d6c')}"
        super().__init__(title, "From the carrier (MHz)", "Over the noise (dB)")
        self._edge_mhz = link._occupied_bandwidth_hz / 2e6
        self._levels_db: NDArray[np.float64] | None = None
        self._curves = [
            self.plot(
                pen=pg.mkPen(colour, width=2), fillLevel=0, brush=colour + "40", antialias=True
            )
            for colour in (COLOURS[0], "#ff5d6c")
        ]
        self.setXRange(-self._edge_mhz, self._edge_mhz, padding=0)

    def draw(self, history: History) -> None:
        if not (detection := history.latest):
            return
        power = np.mean(np.abs(detection.sounding) ** 2, axis=(1, 2))
        others_db = np.resize(detection.interference_db or [0.0], len(power))
        fresh_db = np.array([10 * np.log10(power + 1), others_db])
        before_db = fresh_db if self._levels_db is None else self._levels_db
        self._levels_db = np.nan_to_num(fresh_db + _SPECTRUM_MEMORY * (before_db - fresh_db))
        for curve, levels_db in zip(self._curves, self._levels_db, strict=True):
            curve.setData(np.linspace(-self._edge_mhz, self._edge_mhz, len(power)), levels_db)
        self.fit(self._levels_db, 10, 0)


class Timeline(Panel):
    def __init__(self) -> None:
        marks = {"s": "&#9632;", "x": "&#10006;", "t1": "&#9650;", "o": "&#9679;"}
        key = (
            coloured(f"{marks[mark]} {fate.value}", colour)
            for fate, (colour, mark) in _FATES.items()
        )
        super().__init__("HARQ: each block " + " &nbsp; ".join(["", *key]), "Frames ago", "Process")
        self._waits = self.plot(pen=pg.mkPen("#566274", width=2), connect="pairs")
        self._marks = {
            fate: pg.ScatterPlotItem(symbol=mark, size=10, brush=colour, pen=None, antialias=True)
            for fate, (colour, mark) in _FATES.items()
        }
        for item in self._marks.values():
            self.addItem(item)
        self.setXRange(0, TIMELINE_FRAMES, padding=0.01)
        self.invertX()

    def draw(self, history: History) -> None:
        if not history.events:
            return
        now = history.events[-1].slot
        recent = [event for event in history.events if now - event.slot <= TIMELINE_FRAMES]
        # The busiest, if there are too many to tell apart.
        processes = [event.process for event in recent]
        shown = sorted(sorted(set(processes), key=processes.count)[-_MOST_ROWS:])
        rows = {process: row for row, process in enumerate(shown)}
        events = [event for event in recent if event.process in rows]
        self._waits.setData(
            [now - slot for event in events for slot in (event.since, event.slot)],
            [rows[event.process] for event in events for _ in range(2)],
        )
        for fate, item in self._marks.items():
            own = [event for event in events if event.fate is fate]
            item.setData(
                [now - event.slot for event in own], [rows[event.process] for event in own]
            )
        labelled = shown[:: len(shown) // 7 + 1]
        self.getAxis("left").setTicks([[(rows[process], str(process)) for process in labelled]])
        self.setYRange(-0.7, len(shown) - 0.3, padding=0)


class Traces(Panel):
    def __init__(self, link: Waveform, title: str, unit: str, colours: Sequence[str]) -> None:
        super().__init__(title, "Time (s)", unit)
        self._point_s = POINT_FRAMES * link.frame_duration_s
        self._curves = [
            self.plot(pen=pg.mkPen(c, width=2), connect="finite", antialias=True) for c in colours
        ]
        self.showGrid(y=True, alpha=0.15)

    def show_series(
        self, series: Sequence[Sequence[float]], step: float, lowest: float | None = None
    ) -> None:
        values = np.array(series, float)
        if (count := values.shape[1]) < 2:
            return
        window = np.ones(_SMOOTHING_POINTS)
        with np.errstate(invalid="ignore"):
            smooth = np.array(
                [
                    np.convolve(np.nan_to_num(row), window)[:count]
                    / np.convolve(np.isfinite(row), window)[:count]
                    for row in values
                ]
            )
        for curve, row in zip(self._curves, smooth, strict=True):
            curve.setData(
                self._point_s * np.arange(1 - count, 1),
                row if np.isfinite(row).any() else 0 * np.arange(count),
            )
        self.setXRange(-self._point_s * min(max(count - 1, 20), POINTS), 0, padding=0.01)
        self.fit(smooth, step, lowest)
