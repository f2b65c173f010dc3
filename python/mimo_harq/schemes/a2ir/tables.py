# SPDX-License-Identifier: GPL-3.0-or-later
"""The rates of Lucent's A2IR, from which its tables 1 to 5 follow."""

from typing import NamedTuple

from ...records import Allocation

SLOT_SYMBOLS = 1600
"""20 codes at a spreading factor of 32, in a slot of 2/3 ms."""
TRANSPORT_BLOCK_BITS = 320
BLOCK_BITS = tuple(count * TRANSPORT_BLOCK_BITS for count in (2, 4, 8, 16, 32))
MAX_SLOTS = 16
PARALLEL_BLOCKS = 4
STARTING_RATES = {
    15: 60,
    30: 120,
    60: 240,
    120: 480,
    240: 960,
    480: 1920,
    960: 1920,
    1920: 3840,
    3840: 7680,
    7680: 7680,
}
"""Table 4, by the supportable rate in kb/s."""


class Rate(NamedTuple):
    mcs: int
    kbps: int
    """On the paper's channel."""
    antennas: int
    bits_per_symbol: int

    @property
    def code_rate(self) -> float:
        """Repetition included."""
        return self.kbps * 2 / 3 / (SLOT_SYMBOLS * self.antennas * self.bits_per_symbol)

    def slots(self, block_bits: int) -> int | None:
        """None where the tables have no entry."""
        slots, rest = divmod(3 * block_bits, 2 * self.kbps)
        return slots if not rest and slots <= MAX_SLOTS else None

    def coded_bits(self, block_bits: int) -> int:
        return round(block_bits / self.code_rate)


ONE_ANTENNA_RATES = (*(Rate(mcs, 30 << mcs, 1, 2) for mcs in range(1, 8)), Rate(8, 7680, 1, 4))
TWO_ANTENNA_RATES = Rate(8, 7680, 2, 2), Rate(9, 15360, 2, 4)


class ControlFields(NamedTuple):
    cbi: int
    sbsn: int
    """0 is NEW; later sub-blocks count 1, 2, 3, 1, ... and are CONTINUE."""
    cbs: int


def control_fields(allocation: Allocation, transmission: int) -> ControlFields:
    """Table 5, as it follows from our header. Sizes count down from the largest, modulo 4."""
    block = allocation.block
    size = BLOCK_BITS[::-1].index(8 * len(block.payload) + 24)
    return ControlFields(
        block.process % PARALLEL_BLOCKS,
        (transmission - 2) % 3 + 1 if transmission > 1 else 0,
        size % 4,
    )
