# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own scheme, whose mistakes each come out as one line."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from ..config.link import LinkSettings
from ..mac.processes import HarqProcesses
from ..plug_ins.files import blamed
from ..records import Allocation, Grant, Report, TransportBlock
from .base import Scheme


class CheckedScheme(Scheme):
    def __init__(self, kind: type[Scheme], config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self._kind = kind
        harq._has_users_scheme = True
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
        source_failure = None
        with blamed(self._kind):
            try:
                yield
            except OSError as error:
                if error.filename:
                    raise
                source_failure = error
        if source_failure:
            raise source_failure
