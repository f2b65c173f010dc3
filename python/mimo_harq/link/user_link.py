# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's side of one user: its data, its scheme, and the frames it has yet to answer."""

import math
from collections import deque
from dataclasses import replace

from ..delivery.sender import DeliverySender
from ..delivery.sources import PduSource
from ..feedback import wire
from ..link_config import LinkConfig
from ..mac.frame_shaper import FrameShaper
from ..mac.processes import HarqProcesses
from ..records import Allocation, Grant, Report
from ..schemes.registry import start_scheme
from .statistics import LinkStatistics


class UserLink:
    def __init__(
        self,
        config: LinkConfig,
        user: int,
        source: PduSource,
        processes: int,
        statistics: LinkStatistics,
        shaper: FrameShaper,
    ) -> None:
        self.delivery = DeliverySender(source, config.acknowledged)
        self._harq = HarqProcesses(
            self.delivery, user, processes, config.max_retransmissions, config._code_number
        )
        self._user = user
        self._shaper = self._harq._shaper = shaper
        self.scheme = start_scheme(config, self._harq)
        self.in_flight: deque[Grant] = deque()
        self.unread: deque[wire.Feedback] = deque()
        self.heard_silence = False
        """Since the last report. The frames that the next passes over were then missed."""
        self.receiver_restarted = False
        """Another receiver has taken over from one that had been given data."""
        self._config = config
        self._statistics = statistics
        self._sinr_db: tuple[float, ...] = (0.0,)
        self._session = self._reporting_session = self._serial = self._newest_frame = -1

    @property
    def rate(self) -> float:
        """What the last report says that the channel could carry, in bits per element."""
        return sum(math.log2(1 + 10 ** (sinr_db / 10)) for sinr_db in self._sinr_db)

    @property
    def busy(self) -> bool:
        return not self.delivery.idle or self.delivery.backlog_bytes() > 0

    @property
    def most_processes(self) -> int:
        """How many HARQ processes have come into use."""
        return len(self._harq._sequences)

    def change_scheme(self, config: LinkConfig) -> None:
        """What HARQ holds is given up. In acknowledged mode, what is missing comes again."""
        while self.in_flight:
            self.give_up_oldest(missed=False)
        self._config = config
        self._harq._start_over(config.max_retransmissions, config._code_number)
        self.scheme = start_scheme(config, self._harq)

    def is_new(self, message: wire.Feedback) -> bool:
        """False for a message that is repeated, or that a later one has overtaken."""
        if message.session == self._session and (self._serial - message.serial) % 2**32 < 2**31:
            return False
        self._session, self._serial = message.session, message.serial
        if message.report and message.session != self._reporting_session:
            self._reporting_session = message.session
            self.receiver_restarted |= self.delivery.confirmed_bytes > 0
        return True

    def prepare(self, frame: int) -> None:
        self._harq.frame = frame

    def plan(self) -> Grant:
        grant, streams = self.scheme.plan(), self._statistics.streams
        elements = self._config.data_elements(grant.layers, grant.shape)
        for allocation in grant.allocations:
            stream, symbols = streams[allocation.layers[0]], _symbols(allocation, elements)
            if allocation.block.transmissions:
                stream.retransmissions += not allocation.continued
            elif not allocation.unfinished:
                bits = allocation.bits_per_symbol
                percent = 800 * len(allocation.block.payload) / (bits * symbols)
                stream.mcs_use[bits, int(percent + 0.5) / 100] += 1
            self._harq._sent(allocation, symbols)
        return grant

    def expect_report(self, grant: Grant, own: bool) -> None:
        self._newest_frame = grant.frame
        self.in_flight.append(grant if own else replace(grant, allocations=[]))

    def read_report(self, report: Report, advice: tuple[float, int] | None) -> bool:
        """Frames before the one reported are given up. False if it answers none in flight."""
        report.frame = self._newest_frame - (self._newest_frame - report.frame) % wire.FRAME_MODULUS
        index = report.frame - self.in_flight[0].frame if self.in_flight else -1
        if index < 0:
            # Too late for HARQ, but it still tells what has arrived.
            self.delivery.observe(report.delivery, report.frame)
        if index < 0 or not _answers(report, self.in_flight[index]):
            return False
        for _ in range(index):
            self.give_up_oldest(missed=self.heard_silence)
        grant = self.in_flight.popleft()
        self._shaper.count_heard(self._user, report.hit_symbols > 0)
        if advice:
            self._shaper.advise(self._user, advice)
        self._sinr_db = report.post_sinr_db
        if report.interference_db or report.hit_symbols:
            self._statistics.air.count(report)
        self._resolve(grant, report, known=True)
        for process in report.late_acks:
            self._harq._acknowledge(process)
        self.scheme.observe(grant, report)
        self.delivery.observe(report.delivery, report.frame)
        return True

    def give_up_oldest(self, missed: bool) -> None:
        """`missed` says that the receiver found no header; otherwise the report was lost."""
        if self.in_flight:
            self._statistics.missed_frames += missed
            self._statistics.lost_reports += not missed
            self._shaper.count_unanswered(self._user, missed)
            self._resolve(self.in_flight.popleft(), None, known=missed)

    def _resolve(self, grant: Grant, report: Report | None, known: bool) -> None:
        ack, harq, streams = None, self._harq, self._statistics.streams
        elements = self._config.data_elements(grant.layers, grant.shape)
        for allocation in grant.allocations:
            block = allocation.block
            if report and (ack is None or not allocation.bundled):
                ack = report.acks[block.process]
            if block.done or (allocation.unfinished and not (ack and harq.early_ack)):
                continue
            stream = streams[allocation.layers[0]]
            if block.transmissions == 1 and known:
                stream.first_tries += 1
                stream.first_errors += not ack
            stream.dropped += harq._resolve(
                allocation, ack, 0 if ack else _symbols(allocation, elements)
            )


def _symbols(allocation: Allocation, layer_elements: int) -> int:
    return (allocation.elements or layer_elements - allocation.first_element) * len(
        allocation.layers
    )


def _answers(report: Report, grant: Grant) -> bool:
    """Schemes may rely on a report having an entry for each layer and process of its grant."""
    acks = report.acks
    for allocation in grant.allocations:
        if allocation.block.process not in acks:
            return False
    return len(acks) == len(grant.allocations) and len(report.post_sinr_db) == grant.layers
