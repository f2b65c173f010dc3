# SPDX-License-Identifier: GPL-3.0-or-later
"""Libraries that only some features need."""

from importlib import import_module
from typing import Any


def need(module: str, package: str) -> Any:
    """Import `module`, or say how to get it. From apt, because pip would replace NumPy."""
    try:
        return import_module(module)
    except ImportError:
        raise ValueError(f"this needs {module.split('.')[0]}: sudo apt install {package}") from None
