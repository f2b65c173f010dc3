# SPDX-License-Identifier: GPL-3.0-or-later
"""The block behind the dashboard."""

from collections import deque
from importlib import import_module
from typing import Any

from .. import _core
from ..link_config import LinkConfig
from ..optional import need
from .message_block import MessageBlock
from .wiring import Composite, byte_ports

_MOST_WAITING = 1024


class _Collector(MessageBlock):
    def __init__(self) -> None:
        super().__init__("dashboard")
        self.arrivals: deque[_core.Detection] = deque(maxlen=_MOST_WAITING)
        self.add_input("detections", self._keep)

    def _keep(self, message: Any) -> None:
        if detection := _core.detection_of(message):
            self.arrivals.append(detection)


class dashboard(Composite):
    """Takes the detector's "detections". `widget` shows them, once there is a QApplication."""

    def __init__(self, config: LinkConfig) -> None:
        super().__init__("dashboard", byte_ports(0), byte_ports(0))
        need("PyQt5.QtWidgets", "python3-pyqt5")
        need("pyqtgraph", "python3-pyqtgraph")
        self._collector = _Collector()
        self.message_port_register_hier_in("detections")
        self.msg_connect(self, "detections", self._collector, "detections")
        view = import_module("..display.view", __package__)
        self.widget = view.View(config, self._collector.arrivals)
