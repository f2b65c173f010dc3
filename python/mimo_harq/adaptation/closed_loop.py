# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether to precode, and on how many modes."""

import numpy as np
from numpy.typing import NDArray

from ..records import Report, Request
from .precoding import Modes, eigenmodes

_PROBE_FRAMES = 48
_WORTH_STARTING = 1.07
_WORTH_KEEPING = 1.04
_GAP = 0.6
"""Of the code from capacity, as a factor on the SNR."""
_MOST_BANDS = 8

Channel = NDArray[np.complex64]


def _rate(channel: Channel) -> float:
    """With the power split evenly over the columns."""
    gram = channel.conj().swapaxes(1, 2) @ channel * (_GAP / channel.shape[2])
    return float(np.linalg.slogdet(gram + np.eye(channel.shape[2]))[1].mean())


class ClosedLoop:
    """Tries a precoder from one channel report on a later one, and precodes while that gains.

    In open loop it asks for only a pair of reports now and then, as far apart as they are old.
    """

    def __init__(self, layers: int, tx_antennas: int, max_age: int) -> None:
        self.header_snr_db = 0.0
        self.element_share = 1.0
        """The data elements of a precoded frame, against those of one that is not."""
        self._layers, self._tx_antennas, self._max_age = layers, tx_antennas, max_age
        self._gain = 1.0
        self._trials = 0
        self._active = False
        self._modes: Modes | None = None
        self._modes_frame = 0
        self._trial: tuple[int, Channel] | None = None
        self._age = 4

    def request(self, frame: int) -> Request:
        period = _PROBE_FRAMES if self._trials > 3 else 0
        probing = not period or frame % max(period, 2 * self._age) in (0, self._age)
        return Request.CHANNEL_MATRICES if self._active or probing else Request.NOTHING

    def modes(self, frame: int) -> Modes | None:
        fresh = frame - self._modes_frame <= self._max_age
        return self._modes if self._active and fresh else None

    def observe(self, report: Report, age_frames: int) -> None:
        channel, self._age = report.channel, age_frames
        if channel is None or channel.shape[2] != self._tx_antennas or not channel.any():
            return
        sample = channel[:: len(channel) // _MOST_BANDS + 1]
        waited = report.frame - self._trial[0] if self._trial else -1
        if self._trial and age_frames <= waited < 2 * age_frames:
            if self._trial[1].shape == sample.shape:
                self._judge(self._trial[1], sample)
            self._trial = None
        elif not 0 <= waited < age_frames:
            self._trial = report.frame, sample
        if self._active:
            precoder, gains = eigenmodes(channel, self._layers)
            rank = _best_rank(np.array(gains))
            self._modes = Modes(np.ascontiguousarray(precoder[..., :rank]), gains[:rank])
            self._modes_frame = report.frame
            self.header_snr_db = 10 * np.log10(
                np.mean(np.abs(sample) ** 2) * sample.shape[1] + 1e-9
            )

    def _judge(self, then: Channel, now: Channel) -> None:
        values, vectors = np.linalg.eigh(then.conj().swapaxes(1, 2) @ then)
        rank = _best_rank(values[:, ::-1][:, : self._layers].mean(axis=0))
        gain = self.element_share * _rate(now @ vectors[..., -rank:]) / max(_rate(now), 1e-9)
        self._trials += 1
        self._gain += (gain - self._gain) / min(self._trials, 6 if self._active else 3)
        self._active = self._gain > (_WORTH_KEEPING if self._active else _WORTH_STARTING)


def _best_rank(gains: NDArray[np.float64]) -> int:
    rates = [
        np.log1p(_GAP * np.abs(gains[:rank]) / rank).sum() for rank in range(1, len(gains) + 1)
    ]
    return int(np.argmax(rates)) + 1
