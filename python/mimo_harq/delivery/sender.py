# SPDX-License-Identifier: GPL-3.0-or-later
"""The sending half of delivery, fed from Python."""

from .. import _core
from .sources import PduSource


class DeliverySender(_core.DeliverySender):
    def __init__(self, source: PduSource, acknowledged: bool) -> None:
        self._pull = source.pull  # C++ only borrows it.
        super().__init__(self._pull, acknowledged)
