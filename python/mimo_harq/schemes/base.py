# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scheme is."""

from abc import ABC, abstractmethod

from ..config.link import LinkConfig
from ..records import Grant, Report
from .processes import HarqProcesses


class Scheme(ABC):
    """A state machine from reports and queued data to the next grant.

    It touches no sockets, threads, clocks or samples, so it runs the same everywhere. Each user
    has its own.
    """

    def __init__(self, config: LinkConfig, harq: HarqProcesses) -> None:
        self.config = config
        self.harq = harq

    def has_work(self) -> bool:
        """Whether the user scheduler should consider this user for the next frame."""
        return self.harq.has_work()

    def holds_channel(self) -> bool:
        """Whether this user must have the next frame too, to go on with a transmission."""
        return False

    @abstractmethod
    def plan(self) -> Grant:
        """The next frame. It may have no allocations."""

    @abstractmethod
    def observe(self, grant: Grant, report: Report) -> None:
        """Learn from the report on an earlier grant. `harq` has already acted on its ACKs.

        The frames of other users come here too, without their allocations.
        """
