# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scheme is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..config.link import LinkSettings
from ..mac.header_budget import HeaderLengths
from ..mac.processes import HarqProcesses
from ..records import Grant, Report
from .options import options_of


@dataclass
class _NoOptions:
    pass


class Scheme(ABC):
    """A state machine from reports and queued data to the next grant.

    It touches no sockets, threads, clocks or samples, so it runs the same everywhere. Each user
    has its own.
    """

    Options: Any = _NoOptions
    """A scheme declares a nested dataclass of this name, and reads its values in `options`."""

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        self.config = config
        self.harq = harq
        self.options: Any = options_of(self.Options, config)

    def has_work(self) -> bool:
        """Whether the user scheduler should consider this user for the next frame."""
        return self.harq.has_work()

    def holds_channel(self) -> bool:
        """Whether this user must have the next frame too, to go on with a transmission."""
        return False

    def fit_frame(self, grant: Grant, blocks: int, repeats: int = 0) -> int:
        """Gives a grant the shortest header and the fewest pilots that the channel allows, and
        returns the data elements that each layer then has.

        Call it once the grant has its antennas and requests. It is to carry so many `blocks`, of
        which `repeats` have a `buffer_start`. Without the call, the frame is of version 1.
        """
        return self._fit(grant, self._header_lengths.of(grant, blocks, repeats))

    def _fit_built_in(self, grant: Grant, header_bits: int) -> int:
        """A user's scheme may build on ours and edit its grants, and then counts on version 1."""
        if self.harq._has_users_scheme:
            return self.config.data_elements(grant.layers)
        return self._fit(grant, header_bits)

    def _fit(self, grant: Grant, header_bits: int) -> int:
        if shaper := self.harq._shaper:
            grant.shape = shaper.shape(grant, header_bits, self.harq.frame)
        return self.config.data_elements(grant.layers, grant.shape)

    @cached_property
    def _header_lengths(self) -> HeaderLengths:
        return HeaderLengths(self.config)

    @abstractmethod
    def plan(self) -> Grant:
        """The next frame. It may have no allocations."""

    @abstractmethod
    def observe(self, grant: Grant, report: Report) -> None:
        """Learn from the report on an earlier grant. `harq` has already acted on its ACKs.

        The frames of other users come here too, without their allocations.
        """
