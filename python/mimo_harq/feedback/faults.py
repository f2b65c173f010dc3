# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated feedback channel."""

import random

from ..config.channel import ChannelConfig
from . import wire


class FeedbackFaults:
    """Loses reports, adds noise to their SINRs, and flips their ACK/NACK and CQI bits."""

    def __init__(self, channel: ChannelConfig) -> None:
        self._sinr_noise_db = channel.sinr_noise
        self._loss = channel.feedback_loss
        self._ber = channel.feedback_ber
        self._random = random.Random(f"feedback {channel.seed}")

    def apply(self, data: bytes) -> bytes:
        if not (self._loss or self._ber or self._sinr_noise_db):
            return data
        try:
            message = wire.unpack(data)
        except ValueError:
            return data
        if self._random.random() < self._loss:
            return wire.pack(message._replace(kind=wire.Kind.ERASED, report=None))
        if not (report := message.report):
            return data
        report.acks = {process: ack != self._errors(1) for process, ack in report.acks.items()}
        report.post_sinr_db = tuple(
            wire.sinr_db_of(
                wire.cqi_of(self._random.gauss(sinr_db, self._sinr_noise_db)) ^ self._errors(8)
            )
            for sinr_db in report.post_sinr_db
        )
        return wire.pack(message)

    def _errors(self, bits: int) -> int:
        if not self._ber:
            return 0
        return sum(1 << bit for bit in range(bits) if self._random.random() < self._ber)
