# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitting end's control: feedback in, grants out."""

from collections import deque

from ..config.link import LinkConfig
from ..delivery.sender import DeliverySender
from ..delivery.sources import PduSource
from ..feedback import wire
from ..records import Allocation, Grant, Report
from ..schemes.processes import HarqProcesses
from ..schemes.registry import find_scheme
from .statistics import LinkStatistics

_MAX_UNREAD_MESSAGES = 256


def seeded_epoch(seed: int) -> int:
    """For runs that must repeat: the epoch is part of the header and of the scrambling."""
    return seed % (1 << 16)


class LinkTransmitter:
    """Runs a scheme in lock-step: frame n is planned once frame n - feedback_delay is answered.

    Feedback is read only when the next frame needs it, so the grants depend on the order of the
    messages and not on when they come. With `frame_limit`, it stops after that many frames.
    """

    def __init__(
        self, config: LinkConfig, source: PduSource, epoch: int, frame_limit: int | None = None
    ) -> None:
        self.delivery = DeliverySender(source, config.acknowledged)
        self.statistics = LinkStatistics()
        self.messages_read = 0
        self._config = config
        self._epoch = epoch
        self._frame_limit = frame_limit
        self._harq = HarqProcesses(self.delivery, config.feedback_delay, config.max_retransmissions)
        self._scheme = find_scheme(config.scheme)(config, self._harq)
        self._unread: deque[bytes] = deque()
        self._in_flight: deque[Grant] = deque()
        self._next_frame = 0
        self._must_send = False
        self._session = self._serial = -1

    @property
    def finished(self) -> bool:
        if self._frame_limit is not None:
            return self._next_frame - len(self._in_flight) >= self._frame_limit
        return self.delivery.finished

    def receive(self, message: bytes) -> None:
        if len(self._unread) < _MAX_UNREAD_MESSAGES:
            self._unread.append(message)
        else:
            self.statistics.ignored_reports += 1

    def time_out(self) -> None:
        """Nothing has moved for a long time: give up the frames in flight, and send at least one.

        After a restart of the peer no report on them will come. On an idle link, the one frame
        shows the receiver that the transmitter is still there.
        """
        self._must_send = True
        while self._in_flight and not self.delivery.idle:
            self._resolve_oldest(None, missed=False)

    def next_grant(self) -> Grant | None:
        """None while waiting for feedback, or with nothing to send."""
        while len(self._in_flight) >= self._config.feedback_delay:
            if not self._unread:
                return None
            self._read(self._unread.popleft())
        busy = self.delivery.backlog_bytes() or not self.delivery.idle or self._must_send
        self._must_send = False
        if self.finished or not busy:
            while self._unread:
                self._read(self._unread.popleft())
            return None
        # A frame with no data still goes out: its samples push the one before through the
        # channel, and its report brings the receiver's status.
        if self._frame_limit is not None and self._next_frame >= self._frame_limit:
            grant = Grant(self._config.layer_count)
        else:
            grant = self._scheme.plan()
            self._count_sent(grant)
        grant.frame, grant.epoch = self._next_frame, self._epoch
        self._next_frame += 1
        self._in_flight.append(grant)
        return grant

    def _symbols(self, grant: Grant, allocation: Allocation) -> int:
        rest = self._config.data_elements(grant.layers) - allocation.first_element
        return (allocation.elements or rest) * len(allocation.layers)

    def _count_sent(self, grant: Grant) -> None:
        self.statistics.frames += 1
        self.statistics.data_elements += self._config.data_elements(grant.layers)
        for allocation in grant.allocations:
            stream = self.statistics.streams[allocation.layers[0]]
            if allocation.block.transmissions:
                stream.retransmissions += 1
            else:
                coded_bits = self._symbols(grant, allocation) * allocation.bits_per_symbol
                code_rate = round(8 * len(allocation.block.payload) / coded_bits, 2)
                stream.mcs_use[allocation.bits_per_symbol, code_rate] += 1
            self._harq._sent(allocation)

    def _read(self, data: bytes) -> None:
        try:
            message = wire.unpack(data)
        except ValueError:
            self.statistics.ignored_reports += 1
            return
        report = message.report
        repeated = (
            message.session == self._session and (self._serial - message.serial) % 2**32 < 2**31
        )
        if repeated or message.user != 0 or (report and report.epoch != self._epoch):
            self.statistics.ignored_reports += 1
            return
        self._session, self._serial = message.session, message.serial
        self.messages_read += 1
        if report:
            self._read_report(report)
        elif self._in_flight:
            self._resolve_oldest(None, missed=message.kind == wire.Kind.SILENCE)

    def _read_report(self, report: Report) -> None:
        oldest = self._next_frame - len(self._in_flight)
        index = (report.frame - oldest) % wire.FRAME_MODULUS
        if index >= len(self._in_flight) or not _answers(report, self._in_flight[index]):
            self.statistics.ignored_reports += 1
            return
        for _ in range(index):
            self._resolve_oldest(None, missed=False)
        report.frame = oldest + index
        self._resolve_oldest(report, missed=False)
        self.delivery.observe(report.delivery)

    def _resolve_oldest(self, report: Report | None, missed: bool) -> None:
        grant = self._in_flight.popleft()
        self.statistics.missed_frames += missed
        self.statistics.lost_reports += not (report or missed)
        for allocation in grant.allocations:
            ack = report.acks[allocation.block.process] if report else None
            stream = self.statistics.streams[allocation.layers[0]]
            if allocation.block.transmissions == 1 and (report or missed):
                stream.first_tries += 1
                stream.first_errors += not ack
            stream.dropped += self._harq._resolve(allocation, ack, self._symbols(grant, allocation))
        if report:
            self._scheme.observe(grant, report)


def _answers(report: Report, grant: Grant) -> bool:
    """Schemes may rely on a report having an entry for each layer and process of its grant."""
    processes = {allocation.block.process for allocation in grant.allocations}
    return len(report.post_sinr_db) == grant.layers and report.acks.keys() == processes
