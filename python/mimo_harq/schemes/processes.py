# SPDX-License-Identifier: GPL-3.0-or-later
"""The bookkeeping of stop-and-wait HARQ processes."""

from collections import deque
from typing import Protocol

from .. import _core
from ..records import Allocation, TransportBlock

MAX_PROCESSES = 256
MIN_PAYLOAD_BYTES = 24
"""Delivery's headers take 14."""
_SEQUENCE_MODULUS = 16


class Traffic(Protocol):
    """The queued data, as HARQ sees it."""

    def backlog_bytes(self) -> int: ...

    def take(self, process: int, size: int) -> bytes: ...

    def release(self, process: int) -> None: ...


class HarqEntity:
    """A set of stop-and-wait processes that take turns, so that one is always free to send."""

    def __init__(self, traffic: Traffic, processes: range) -> None:
        self._traffic = traffic
        self._free = deque(processes)
        self._sequences = dict.fromkeys(processes, 0)
        self._failed: deque[TransportBlock] = deque()

    def retransmission(self) -> TransportBlock | None:
        """The failed block that has waited longest. It waits until a grant carries it."""
        return self._failed[0] if self._failed else None

    def new_block(self, payload_bytes: int) -> TransportBlock | None:
        """A block of new data, which the next grant must carry. None without data or a process."""
        if not self._free or not self._traffic.backlog_bytes():
            return None
        process = self._free.popleft()
        sequence = self._sequences[process] = (self._sequences[process] + 1) % _SEQUENCE_MODULUS
        return TransportBlock(self._traffic.take(process, payload_bytes), process, sequence)

    def _release(self, block: TransportBlock) -> None:
        self._traffic.release(block.process)
        self._free.append(block.process)


class HarqProcesses:
    """All the HARQ entities of a transmitter. The link tells it the fate of each block."""

    def __init__(
        self, traffic: Traffic, processes_per_entity: int, max_retransmissions: int
    ) -> None:
        self._traffic = traffic
        self._processes_per_entity = processes_per_entity
        self._max_retransmissions = max_retransmissions
        self._entity_of: list[HarqEntity] = []

    def backlog_bytes(self) -> int:
        """The size of the block that would take all the queued data; 0 if there is none."""
        return self._traffic.backlog_bytes()

    def new_entity(self) -> HarqEntity:
        """An entity with as many processes as the feedback delay needs."""
        first = len(self._entity_of)
        processes = range(first, first + self._processes_per_entity)
        if processes.stop > MAX_PROCESSES:
            raise ValueError(f"the header can name only {MAX_PROCESSES} HARQ processes")
        entity = HarqEntity(self._traffic, processes)
        self._entity_of += [entity] * len(processes)
        return entity

    def _sent(self, allocation: Allocation) -> None:
        block = allocation.block
        if block.transmissions == 0:
            block.first = allocation
        else:
            self._entity_of[block.process]._failed.remove(block)
        block.transmissions += 1

    def _resolve(self, allocation: Allocation, ack: bool | None, symbols: int) -> bool:
        """`ack` is None if no answer came. Returns whether the block is dropped."""
        block = allocation.block
        entity = self._entity_of[block.process]
        if ack or block.transmissions > self._max_retransmissions:
            # Breaks a reference cycle, so that the payload is freed at once.
            block.first = None
            entity._release(block)
            return not ack
        if ack is not None:
            code_blocks = _core.code_blocks(len(block.payload))[0]
            block.heard_bits += symbols // code_blocks * allocation.bits_per_symbol
        entity._failed.append(block)
        return False
