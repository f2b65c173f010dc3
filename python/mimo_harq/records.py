# SPDX-License-Identifier: GPL-3.0-or-later
"""The records that join control and signal processing."""

from dataclasses import dataclass, field
from enum import IntEnum, IntFlag
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from . import _core

code_blocks = lru_cache(1024)(_core.code_blocks)
"""For a payload size: how many code blocks it makes, and the bits of the largest."""


class Reception(IntEnum):
    """How the receiver is to treat a frame."""

    INDEPENDENT = 0
    """Each block is combined with its stored soft bits, decoded, and cancelled."""
    COMPOUND = 1
    """Each is cancelled as this frame alone decodes it, errors and all, and combined afterwards."""
    COMPOUND_RECANCELLED = 2
    """The same, but on failure the combined blocks are cancelled afresh."""
    SYMBOLS = 3
    """Failed blocks' symbols are stored, and detected with their repeats: one layer each."""
    ALONE = 4
    """Nothing is stored."""
    DEFERRED = 5
    """Frames with failed blocks are stored, and detected again whenever one of those decodes."""


class Code(IntEnum):
    TURBO = 0
    TURBO_FIFTH = 1
    """Rate 1/5. The payload and 3 bytes of CRC must make an LTE block size, or 10240 bits."""
    UNCODED = 2
    # Space-time block codes. An allocation's buffer_start is then 1 for the non-systematic word,
    # plus twice the cyclic shift.
    RS_16_3 = 3
    RS_16_9 = 4
    BCH2_16_7 = 5
    BCH2_16_11 = 6
    BCH4_16_6 = 7
    BCH4_16_9 = 8
    ORTHOGONAL = 9
    ALAMOUTI = 10

    @classmethod
    def named(cls, name: str) -> "Code":
        return cls[name.upper().replace("-", "_")]


SPACE_TIME_CODES = tuple(
    code.name.lower().replace("_", "-") for code in Code if code > Code.UNCODED
)


class Request(IntFlag):
    """What a report is to hold besides ACKs and SINRs."""

    NOTHING = 0
    BEST_ORDER = 1
    CHANNEL_SUMS = 2
    CHANNEL_MATRICES = 4
    LAYER_SINRS = 8


@dataclass(slots=True, eq=False)
class TransportBlock:
    """A payload with its own CRC, held by one HARQ process until it is acknowledged or dropped."""

    payload: bytes
    process: int
    sequence: int = 0
    """Changes, modulo 16, each time the process takes new data."""
    user: int = 0
    code: Code = Code.TURBO
    transmissions: int = 0
    """How often it has been sent."""
    first: "Allocation | None" = None
    """Its first transmission."""
    done: bool = False
    """HARQ has let go of it."""
    last_frame: int = 0
    """The frame that last carried it."""
    heard_bits: int = 0
    """Coded bits of each code block in the transmissions that the receiver has NACKed."""

    @property
    def fresh_start(self) -> int:
        """The `buffer_start` that gives incremental redundancy: the first bit not yet heard."""
        return self.heard_bits % (3 * (code_blocks(len(self.payload))[1] + 4))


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
    continued: bool = False
    """It goes on with a transmission that began in an earlier frame."""
    unfinished: bool = False
    """The transmission goes on in the next frame, unless an early ACK ends it."""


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
    diagonal: bool = False
    """The diagonal space interleaver: each layer moves on by one antenna with each element."""
    cell: int = 0
    frame: int = 0
    """Set by the link."""
    epoch: int = 0
    """Set by the link. A new epoch tells the receiver that the transmitter has started afresh."""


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
    delivery: _core.DeliveryStatus | None = None
    """Which bytes the receiver has. It is for the link, not for schemes."""
    layer_order: tuple[int, ...] = ()
    """On request: the best order of decoding, for which `post_sinr_db` then holds."""
    linear_sinr_db: tuple[float, ...] = ()
    """On request: of each layer with no cancellation."""
    alone_sinr_db: tuple[float, ...] = ()
    """On request: of each layer at the same power, were the others silent."""
    channel_sums: tuple[float, ...] = ()
    """On request: for each transmit antenna, the sum of |H| over the receive antennas."""
    channel: NDArray[np.complex64] | None = None
    """On request: H [sub-band, rx, tx] against unit noise, each sub-band with its own phase."""
    information: dict[int, float] = field(default_factory=dict)
    """Under deferred reception, by NACKed process: the mutual information for each payload bit that
    its block will have once the blocks before it in each frame are cancelled."""
    late_acks: tuple[int, ...] = ()
    """Under deferred reception: the processes of earlier frames whose blocks have now decoded."""
