# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses each frame's header and pilots, from what the receivers advise."""

from bisect import bisect_left
from functools import lru_cache

from .. import _core
from ..adaptation.error_curves import required_snr_db
from ..adaptation.mcs import Mcs
from ..config.link import LinkSettings
from ..records import Grant

_PREAMBLE, _PREAMBLE_AND_ONE, _OF_LAYERS, _PATTERNS = 0, 1, 3, 4
_PROBE_FRAMES = 8
"""One in so many has pilots at two times, which show the Doppler spread and the clock's drift."""
_UNANSWERED_FRAMES = 4
"""So many in a row end version 2, until that receiver advises again."""
_HEADER_ERROR = 0.01
_MISS_STEP_DB, _HEARD_STEP_DB = 2.0, 0.006
"""The margin settles where 0.3% of the headers are missed."""
_MOST_MARGIN_DB, _MOST_BURST_MARGIN_DB = 6.0, 24.0
"""More helps only against bursts: in fast fading, a longer header outlasts the channel."""
_BURSTY_SHARE, _MEMORY_FRAMES = 0.1, 64
_LEAST_SNR_DB, _MOST_MISSED_SHARE = 0.0, 0.01
"""Where headers are missed at such an SNR, version 1 is better: its Walsh word has fewer values."""


@lru_cache(64)
def header_snrs_db(elements: int, lean: bool) -> dict[int, float]:
    """The SNR that a header of so many elements needs, by each size that it can have in bits."""
    return {
        8 * size: required_snr_db(Mcs(bits_per_symbol, rate), size, _HEADER_ERROR)
        for size, bits_per_symbol, rate in _core.header_modes(elements, lean)
    }


class FrameShaper:
    """It leaves version 1 only while every receiver advises, and answers its frames."""

    def __init__(self, config: LinkSettings, users: int) -> None:
        self.config = config
        self._advice: list[tuple[float, int] | None] = [None] * users
        self._unanswered = [0] * users
        self._agreed: tuple[float, int] | None = None
        self._margin_db = self._hit_share = self._missed_share = 0.0
        self._shapes: dict[tuple[int, int, int], int] = {}
        self._sizes = list(header_snrs_db(config._resources.header_elements(0), True))

    def advise(self, user: int, advice: tuple[float, int] | None) -> None:
        self._advice[user] = advice
        given = [each for each in self._advice if each]
        self._agreed = None
        if len(given) == len(self._advice):
            self._agreed = min(snr_db for snr_db, _ in given), max(pilots for _, pilots in given)

    def count_heard(self, user: int, hit: bool) -> None:
        """`hit` says that the frame met a burst."""
        self._hit_share += (hit - self._hit_share) / _MEMORY_FRAMES
        self._missed_share -= self._missed_share / _MEMORY_FRAMES
        self._unanswered[user] = 0
        if self._margin_db > 0:
            self._margin_db -= _HEARD_STEP_DB

    def count_unanswered(self, user: int, missed: bool) -> None:
        """`missed` says that the receiver found no header; otherwise the report was lost."""
        self._unanswered[user] += 1
        if self._unanswered[user] >= _UNANSWERED_FRAMES:
            self.advise(user, None)
        elif missed and self._agreed:
            self._missed_share += 1 / _MEMORY_FRAMES
            most_db = _MOST_BURST_MARGIN_DB if self._hit_share > _BURSTY_SHARE else _MOST_MARGIN_DB
            self._margin_db = min(self._margin_db + _MISS_STEP_DB, most_db)

    def shape(self, grant: Grant, header_bits: int, frame: int) -> int:
        """The shortest header that the SNR allows for so many bits, and the advised pilots."""
        if not self._agreed or self.config.frame_version == 1:
            return 0
        snr_db, pilots = self._agreed
        if snr_db < _LEAST_SNR_DB and self._missed_share > _MOST_MISSED_SHARE:
            return 0
        if grant.precoder is not None or (grant.antennas and max(grant.antennas) >= grant.layers):
            pilots = _OF_LAYERS
        elif pilots == _PREAMBLE and frame % _PROBE_FRAMES == 0:
            pilots = _PREAMBLE_AND_ONE
        key = bisect_left(self._sizes, header_bits), round(snr_db - self._margin_db), pilots
        if (shape := self._shapes.get(key)) is None:
            shape = self._shapes[key] = self._shortest(*key)
        return shape

    def precoded_share(self, layers: int) -> float:
        """The data elements of a precoded frame, which needs pilots of its own, against others'."""
        if not (shape := self.shape(Grant(layers), 0, 1)):
            return 1
        precoded = shape - shape % _PATTERNS + _OF_LAYERS
        if not self.config._resources.fits(precoded):
            precoded = 0
        return self.config.data_elements(layers, precoded) / self.config.data_elements(
            layers, shape
        )

    def _shortest(self, size_index: int, snr_db: float, pilots: int) -> int:
        resources = self.config._resources
        for header_class in range(_core.HEADER_CLASSES, 0, -1):
            shape = header_class * _PATTERNS + pilots
            if not resources.fits(shape):
                continue
            needs_db = list(header_snrs_db(resources.header_elements(shape), True).values())
            if size_index < len(needs_db) and (needs_db[size_index] <= snr_db or header_class == 1):
                return shape
        return 0
