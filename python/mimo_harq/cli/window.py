# SPDX-License-Identifier: GPL-3.0-or-later
"""The dashboard, for a command."""

import subprocess
import sys
from dataclasses import dataclass
from typing import Any

from ..blocks.dashboard import dashboard
from ..link_config import LinkConfig
from ..optional import need

_PROBE = "from PyQt5.QtGui import QGuiApplication; QGuiApplication([])"


@dataclass
class Window:
    application: Any
    block: dashboard

    def attend(self) -> None:
        self.application.processEvents()


def open_window(link: LinkConfig) -> Window:
    widgets = need("PyQt5.QtWidgets", "python3-pyqt5")
    # Qt ends a process that finds no display.
    if subprocess.run([sys.executable, "-c", _PROBE], capture_output=True).returncode:
        raise ValueError("there is no display to open the dashboard on")
    application = widgets.QApplication(["mimo-harq"])
    window = Window(application, dashboard(link))
    window.block.widget.setWindowTitle(f"mimo-harq: {link.antennas} at {link.rate / 1e6:g} MS/s")
    window.block.widget.show()
    return window
