# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the device type mimo_harq_virtual known to UHD."""

import ctypes
import os
import sys
from pathlib import Path

DEVICE_TYPE = "mimo_harq_virtual"
MODULE_FOLDER = Path(__file__).resolve().parent.parent / "uhd_modules"


def register() -> None:
    """UHD reads its module path once, as it loads. That takes too long to do here for everyone."""
    known = os.environ.get("UHD_MODULE_PATH", "")
    if MODULE_FOLDER.is_dir() and str(MODULE_FOLDER) not in known.split(os.pathsep):
        os.environ["UHD_MODULE_PATH"] = os.pathsep.join(filter(None, (known, str(MODULE_FOLDER))))
    if "gnuradio.uhd" in sys.modules or "uhd" in sys.modules:
        for module in MODULE_FOLDER.glob("*.so"):
            ctypes.CDLL(str(module))
