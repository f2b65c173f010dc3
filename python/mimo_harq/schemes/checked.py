# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own scheme, whose mistakes each come out as one line."""

import inspect
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from ..config.link import LinkConfig
from ..records import Allocation, Grant, Report, TransportBlock
from .base import Scheme
from .processes import HarqProcesses


class CheckedScheme(Scheme):
    def __init__(self, kind: type[Scheme], config: LinkConfig, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self._kind = kind
        with self._blamed():
            self._own = kind(config, harq)

    def has_work(self) -> bool:
        with self._blamed():
            return self._own.has_work()

    def holds_channel(self) -> bool:
        with self._blamed():
            return self._own.holds_channel()

    def plan(self) -> Grant:
        with self._blamed():
            self._check(grant := self._own.plan())
            return grant

    def observe(self, grant: Grant, report: Report) -> None:
        with self._blamed():
            self._own.observe(grant, report)

    def _check(self, grant: Grant) -> None:
        if not isinstance(grant, Grant):
            raise TypeError(f"plan() must return a Grant, not {type(grant).__name__}")
        for each in grant.allocations:
            if not (isinstance(each, Allocation) and isinstance(each.block, TransportBlock)):
                raise TypeError("each of a grant's allocations must be an Allocation with a block")
            if not isinstance(each.layers, tuple | list | range):
                raise TypeError("an allocation's layers must be a tuple, such as (0,)")
        try:
            _core.grant_message(self.config._resources, grant)
        except RuntimeError:
            raise TypeError("a field of the grant or of an allocation has the wrong type") from None
        self.harq._check_carried([each.block for each in grant.allocations])

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) and not error.filename:
                raise  # The payload's source has failed.
            place = path = inspect.getfile(self._kind)
            for frame in traceback.extract_tb(error.__traceback__):
                place = f"{path}, line {frame.lineno}" if frame.filename == path else place
            cause = str(error).partition("\n")[0]
            raise ValueError(f"{place}: {type(error).__name__}: {cause}") from error
