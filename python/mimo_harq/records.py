# SPDX-License-Identifier: GPL-3.0-or-later
"""The records that join control and signal processing."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import Code as Code
from ._core import Reception as Reception
from ._core import Request as Request

_BUFFER_STARTS = 1 << 16
"""As many as the header can name."""
_LDPC = Code.LDPC


class CodeBlocks(NamedTuple):
    blocks: int
    bits: int
    """Of the largest."""
    buffer_bits: int


@lru_cache(1024)
def code_blocks(payload_bytes: int, code: int) -> CodeBlocks:
    blocks, bits, buffer_bits = _core.code_blocks(payload_bytes, code)
    return CodeBlocks(blocks, bits, min(buffer_bits, _BUFFER_STARTS))


def code_for(code: int, payload_bytes: int, coded_bits: float) -> int:
    """For a first transmission. LDPC takes base graph 2 as TS 38.212 clause 7.2.2 says."""
    if code != _LDPC:
        return code
    bits = 8 * payload_bytes
    rate = bits / max(coded_bits, 1)
    return (
        Code.LDPC_SHORT if bits <= 292 or (bits <= 3824 and rate <= 0.67) or rate <= 0.25 else code
    )


@dataclass(slots=True, eq=False, weakref_slot=True)
class TransportBlock:
    """A payload with its own CRC, held by one HARQ process until it is acknowledged or dropped."""

    payload: bytes
    process: int
    sequence: int = 0
    """Changes, modulo 16, each time the process takes new data."""
    user: int = 0
    code: int = Code.TURBO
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
    next_start: int = 0
    """The `buffer_start` that goes on from its last transmission, whether that was heard or not."""
    state: Any = None
    """For the scheme to keep its own notes in."""

    @property
    def fresh_start(self) -> int:
        """The `buffer_start` that gives incremental redundancy: the first bit not yet heard."""
        return self.heard_bits % code_blocks(len(self.payload), self.code).buffer_bits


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
    shape: int = 0
    """Set by Scheme.fit_frame: the length of the header, and the pilots. 0 is version 1."""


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
    interference_db: tuple[float, ...] = ()
    """By sub-band: steady interference and noise over the noise. Empty if the noise is white."""
    jammed_dimensions: int = 0
    """How many of the receive antennas it takes to null strong emitters across the band."""
    hit_symbols: int = 0
    """OFDM symbols of the frame that a burst or an impulse has hit."""
