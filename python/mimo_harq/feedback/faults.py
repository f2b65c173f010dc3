# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated feedback channel."""

import random
from bisect import bisect_right

from .. import _core
from ..config.channel import ChannelConfig
from . import wire

_INFORMATION_STEPS = 100


class FeedbackFaults:
    """Loses reports, adds noise to SINRs, and flips bits of ACK/NACK, CQI and information."""

    def __init__(self, channel: ChannelConfig, place: str = "") -> None:
        self._sinr_noise_db = channel.sinr_noise
        self._loss = channel.feedback_loss
        self._ber = channel.feedback_ber
        levels = channel.cqi_levels
        self._levels_db = [] if levels == "none" else list(map(float, levels.split(",")))
        # With one seed in two places, the second would undo each flip of the first.
        self._random = random.Random(f"feedback {channel.seed}{place}")

    def apply(self, data: bytes) -> bytes:
        if not (self._loss or self._ber or self._sinr_noise_db or self._levels_db):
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
        report.post_sinr_db = tuple(map(self._reported_sinr_db, report.post_sinr_db))
        report.late_acks = tuple(each for each in report.late_acks if not self._errors(1))
        report.information = {
            process: (round(held * _INFORMATION_STEPS) ^ self._errors(8)) / _INFORMATION_STEPS
            for process, held in report.information.items()
        }
        return wire.pack(message)

    def _reported_sinr_db(self, sinr_db: float) -> float:
        noisy_db = self._random.gauss(sinr_db, self._sinr_noise_db)
        if not self._levels_db:
            return _core.sinr_db_of(_core.cqi_of(noisy_db) ^ self._errors(8))
        top = len(self._levels_db) - 1
        index = max(bisect_right(self._levels_db, noisy_db) - 1, 0)
        return self._levels_db[min(index ^ self._errors(top.bit_length()), top)]

    def _errors(self, bits: int) -> int:
        if not self._ber:
            return 0
        return sum(1 << bit for bit in range(bits) if self._random.random() < self._ber)
