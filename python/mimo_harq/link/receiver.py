# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end's control: detections in, PDUs and feedback out."""

import secrets
from collections.abc import Callable

import numpy as np

from .. import _core
from ..config.link import LinkConfig
from ..delivery.receiver import DeliveryReceiver
from ..feedback import wire
from ..records import Report, Request
from .statistics import LinkStatistics


class LinkReceiver:
    """Its statistics are its own view: it cannot count a transmission whose header it missed."""

    def __init__(self, config: LinkConfig, user: int = 0) -> None:
        self.user = user
        self.delivery = DeliveryReceiver()
        self.statistics = LinkStatistics()
        self.observers: list[Callable[[_core.Detection], None]] = []
        self.restarts = 0
        """How often the transmitter has started afresh. Each time, `delivery` does too."""
        self.snr_db: float | None = None
        """From the last preamble."""
        self._config = config
        self._epoch: int | None = None
        self._session = secrets.randbits(32)
        self._serial = 0
        self._latest: dict[int, tuple[int, bool]] = {}

    def process(self, detection: _core.Detection) -> tuple[list[bytes], bytes]:
        """The PDUs that a frame completes, and the feedback message about it."""
        self._serial += 1
        for observe in self.observers:
            observe(detection)
        if not detection.heard:
            self.statistics.missed_frames += 1
            return [], self._message(wire.Kind.SILENCE, None)
        self._enter_epoch(detection.epoch)
        sinr_db = tuple(detection.post_sinr_db)
        self.snr_db = detection.snr_db
        self.statistics.frames += 1
        self.statistics.data_elements += self._config.data_elements(len(sinr_db))
        report = Report(detection.frame, detection.epoch, self.user, post_sinr_db=sinr_db)
        if detection.requests:
            _answer_requests(detection, report)
        pdus = []
        for process, sequence, layer, decoded, payload in detection.outcomes:
            report.acks[process] = decoded
            self._count(process, sequence, layer, decoded)
            if payload:
                pdus += self.delivery.accept(payload)
        report.information = detection.information
        if late_blocks := detection.late_blocks:
            report.late_acks = tuple(late_blocks)
            for process, payload in late_blocks.items():
                self._latest[process] = self._latest[process][0], True
                pdus += self.delivery.accept(payload)
        report.delivery = self.delivery.status()
        return pdus, self._message(wire.Kind.REPORT, report)

    def _message(self, kind: wire.Kind, report: Report | None) -> bytes:
        return wire.pack(wire.Feedback(kind, self.user, self._session, self._serial, report))

    def _enter_epoch(self, epoch: int) -> None:
        if self._epoch not in (None, epoch):
            self.restarts += 1
            self.delivery = DeliveryReceiver()
            self._latest.clear()
        self._epoch = epoch

    def _count(self, process: int, sequence: int, layer: int, decoded: bool) -> None:
        stream = self.statistics.streams[layer]
        earlier_sequence, earlier_decoded = self._latest.get(process, (None, True))
        if sequence == earlier_sequence:
            stream.retransmissions += 1
        else:
            stream.dropped += not earlier_decoded
            stream.first_tries += 1
            stream.first_errors += not decoded
        self._latest[process] = sequence, decoded


def _answer_requests(detection: _core.Detection, report: Report) -> None:
    report.layer_order = tuple(detection.layer_order)
    report.linear_sinr_db = tuple(detection.linear_sinr_db)
    report.alone_sinr_db = tuple(detection.alone_sinr_db)
    if detection.requests & Request.CHANNEL_SUMS:
        report.channel_sums = tuple(np.abs(detection.sounding).sum(axis=1).mean(axis=0).tolist())
    if detection.requests & Request.CHANNEL_MATRICES:
        report.channel = detection.sounding
