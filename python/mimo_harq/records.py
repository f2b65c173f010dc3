# SPDX-License-Identifier: GPL-3.0-or-later
"""The records that join control and signal processing."""

from dataclasses import dataclass, field
from enum import IntEnum, IntFlag

import numpy as np
from numpy.typing import NDArray

from . import _core


class Reception(IntEnum):
    """How the receiver is to treat a frame."""

    INDEPENDENT = 0
    """Each block is combined with its stored soft bits, decoded, and cancelled."""
    COMPOUND = 1
    """Each is cancelled as this frame alone decodes it, errors and all, and combined afterwards."""
    COMPOUND_RECANCELLED = 2
    """The same, but on failure the combined blocks are cancelled afresh."""


class Request(IntFlag):
    """What a report is to hold besides ACKs and SINRs."""

    NOTHING = 0
    BEST_ORDER = 1


@dataclass(slots=True, eq=False)
class TransportBlock:
    """A payload with its own CRC, held by one HARQ process until it is acknowledged or dropped."""

    payload: bytes
    process: int
    sequence: int = 0
    """Changes, modulo 16, each time the process takes new data."""
    user: int = 0
    transmissions: int = 0
    """How often it has been sent."""
    first: "Allocation | None" = None
    """Its first transmission."""
    last_frame: int = 0
    """The frame that last carried it."""
    heard_bits: int = 0
    """Coded bits of each code block in the transmissions that the receiver has NACKed."""

    @property
    def fresh_start(self) -> int:
        """The `buffer_start` that gives incremental redundancy: the first bit not yet heard."""
        return self.heard_bits % (3 * (_core.code_blocks(len(self.payload))[1] + 4))


@dataclass(slots=True, eq=False)
class Allocation:
    """One transmission of one transport block."""

    block: TransportBlock
    bits_per_symbol: int
    layers: tuple[int, ...] = (0,)
    buffer_start: int = 0
    """Where it starts in the code's circular buffer; 0 is LTE's redundancy version 0."""
    first_element: int = 0
    elements: int = 0
    """Data resource elements on each of its layers; 0 is all the rest."""
    power_db: float = 0.0
    """On each of its layers, against an equal split, in steps of 0.25 from -25 to 6.75."""
    bundled: bool = False
    """It shares one ACK with the allocation before it."""


@dataclass(slots=True, eq=False)
class Grant:
    """What one frame carries. All but the payloads and the precoder travels in its header."""

    layers: int
    allocations: list[Allocation] = field(default_factory=list)
    """In the order in which the receiver is to decode them."""
    antennas: tuple[int, ...] = ()
    """The transmit antennas that the layers take, in increasing order; by default the first."""
    precoder: NDArray[np.complex64] | None = None
    """[sub-band, antenna, layer] with columns of unit norm, in place of `antennas`."""
    reception: Reception = Reception.INDEPENDENT
    requests: Request = Request.NOTHING
    cell: int = 0
    frame: int = 0
    """Set by the link."""
    epoch: int = 0
    """Set by the link. A new epoch tells the receiver that the transmitter has started afresh."""


@dataclass(slots=True, frozen=True)
class DeliveryStatus:
    """Which bytes of the delivery stream a receiver has. Offsets are modulo 2^24."""

    next_offset: int
    held: tuple[tuple[int, int], ...] = ()
    """The first ranges, as (start, end), that it holds beyond `next_offset`."""
    more_held: bool = False


@dataclass(slots=True)
class Report:
    """What a receiver made of one frame."""

    frame: int
    epoch: int
    user: int = 0
    acks: dict[int, bool] = field(default_factory=dict)
    """By HARQ process: True for ACK."""
    post_sinr_db: tuple[float, ...] = ()
    """Of each layer after detection, were all sent at equal power and the earlier ones decoded."""
    delivery: DeliveryStatus | None = None
    layer_order: tuple[int, ...] = ()
    """On request: the best order of decoding, for which `post_sinr_db` then holds."""
