# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard's window."""

import math
from collections import deque
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

from .. import _core
from ..config.waveform import Waveform
from .history import History
from .panels import (
    BACKGROUND,
    COLOURS,
    FAINT,
    TEXT,
    Constellation,
    Spectrum,
    Timeline,
    Traces,
    coloured,
)

_REFRESH_MS = 250
_TIMELINE_REFRESHES = 6
"""It holds still for so many, since it could not be read at the pace of the frames."""
_READOUTS = (
    ("Goodput", "Mb/s", ".1f"),
    ("SNR", "dB", ".1f"),
    ("Delay, from first sent to decoded", "ms", ".1f"),
    ("Loss, blocks that HARQ gave up", "%", ".2f"),
)
_SIZE, _LEAST_SIZE = (1280, 820), (1000, 620)


class View(QtWidgets.QWidget):
    """Another thread appends to `arrivals`."""

    def __init__(self, link: Waveform, arrivals: deque[_core.Detection]) -> None:
        super().__init__()
        self.history = History(link)
        self._arrivals, self._refreshes = arrivals, 0
        self._layers = range(link.layer_count)
        self.readouts = [QtWidgets.QLabel() for _ in _READOUTS]
        self._plots = [*map(Constellation, self._layers), Spectrum(link)]
        self._timeline = Timeline()
        self._goodput = Traces(link, "Goodput", "Mb/s", ["#3fcf7a"])
        streams = (coloured(f"stream {layer}", COLOURS[layer]) for layer in self._layers)
        self._sinr = Traces(
            link, f"SINR of {', '.join(streams)}", "dB", COLOURS[: link.layer_count]
        )

        self.setAttribute(QtCore.Qt.WA_StyledBackground)
        self.setStyleSheet(f"background: {BACKGROUND}")
        self.setMinimumSize(*_LEAST_SIZE)
        column = QtWidgets.QVBoxLayout(self)
        rows: list[list[Any]] = [
            self.readouts,
            self._plots,
            [self._timeline],
            [self._goodput, self._sinr],
        ]
        for widgets, height in zip(rows, (0, 11, 10, 7), strict=True):
            column.addLayout(row := QtWidgets.QHBoxLayout(), height)
            for widget in widgets:
                row.addWidget(widget, 2 if isinstance(widget, Spectrum) else 1)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REFRESH_MS)
        self.refresh()

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(*_SIZE)

    def showEvent(self, _: object) -> None:
        # GRC's scroll area asks for no room on behalf of what it holds.
        window, screen = self.window(), QtWidgets.QApplication.primaryScreen().availableSize()
        wanted = QtCore.QSize(_SIZE[0], _SIZE[1] + 80 * (window is not self)).boundedTo(screen)
        least = QtCore.QSize(_SIZE[0], _LEAST_SIZE[1] + 120)
        window.resize(window.size().expandedTo(wanted).expandedTo(least))

    def refresh(self) -> None:
        history = self.history
        for _ in range(len(self._arrivals)):
            history.add(self._arrivals.popleft())
        for label, (name, unit, form), value in zip(
            self.readouts, _READOUTS, history.readouts(), strict=True
        ):
            figure = "-" if value is None else format(value, form)
            label.setText(
                f'<center style="color: {FAINT}; font-size: 11pt">{name}<br>'
                f'<b style="color: {TEXT}; font-size: 30pt">{figure}</b> {unit}</center>'
            )
        for plot in self._plots:
            plot.draw(history)
        if self._refreshes % _TIMELINE_REFRESHES == 0:
            self._timeline.draw(history)
        self._refreshes += bool(history.events)
        goodputs = history.goodputs_mbps()
        self._goodput.show_series(
            [goodputs], 10 ** math.floor(math.log10(max([1, *goodputs]))) / 2, 0
        )
        sinrs_db = [
            [_mean(each.sinrs_db[layer]) for each in history.finished] for layer in self._layers
        ]
        self._sinr.show_series(sinrs_db, 5)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else np.nan
