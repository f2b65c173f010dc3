# SPDX-License-Identifier: GPL-3.0-or-later
"""The bookkeeping of stop-and-wait HARQ processes."""

import operator
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Protocol

from ..records import Allocation, Code, TransportBlock, code_blocks, code_for
from .frame_shaper import FrameShaper

MAX_PROCESSES = 256
_SEQUENCE_MODULUS = 16


class Traffic(Protocol):
    """The queued data, as HARQ sees it."""

    def backlog_bytes(self) -> int: ...

    def take(self, process: int, size: int) -> bytes: ...

    def release(self, process: int, last_frame: int) -> None: ...


class HarqEntity:
    """A set of stop-and-wait processes. No more of them come into use than the round trip needs."""

    def __init__(
        self,
        traffic: Traffic,
        processes: range,
        user: int,
        sequences: dict[int, int],
        code: int = Code.TURBO,
    ) -> None:
        self._code = code
        self._user = user
        self._traffic = traffic
        self._free = list(reversed(processes))
        self._sequences = sequences
        self._held: dict[int, TransportBlock] = {}
        self._failed: deque[TransportBlock] = deque()

    def retransmission(self) -> TransportBlock | None:
        """The failed block that has waited longest. It waits until a grant carries it."""
        return self._failed[0] if self._failed else None

    def bundled_retransmissions(self) -> list[TransportBlock]:
        """That block, and the entity's others that failed in the same frame."""
        return [block for block in self._failed if block.last_frame == self._failed[0].last_frame]

    @property
    def free_processes(self) -> int:
        return len(self._free)

    @property
    def failed(self) -> Sequence[TransportBlock]:
        """Oldest first."""
        return self._failed

    @property
    def held(self) -> Iterable[TransportBlock]:
        """Every block that has been neither acknowledged nor dropped, oldest first."""
        return self._held.values()

    def new_block(self, payload_bytes: int, code: int | None = None) -> TransportBlock | None:
        """A block of new data, which the next grant must carry. None without data or a process.

        The `code` is the link's, unless it is given.
        """
        code = self._code if code is None else code
        if not self._free or not self._traffic.backlog_bytes():
            return None
        process = self._free.pop()
        sequence = self._sequences[process] = (
            self._sequences.get(process, 0) + 1
        ) % _SEQUENCE_MODULUS
        payload = self._traffic.take(process, operator.index(payload_bytes))
        block = self._held[process] = TransportBlock(payload, process, sequence, self._user, code)
        return block

    def give_up(self, block: TransportBlock) -> None:
        """Lets go of a failed block. In acknowledged mode, what is missing comes again."""
        self._failed.remove(block)
        self._release(block)

    def _release(self, block: TransportBlock) -> None:
        # The first also breaks a reference cycle, so that the payload is freed at once.
        block.first, block.done = None, True
        self._traffic.release(block.process, block.last_frame)
        self._free.append(self._held.pop(block.process).process)


class HarqProcesses:
    """All the HARQ entities of one user. The link tells it the fate of each block."""

    def __init__(
        self,
        traffic: Traffic,
        user: int,
        processes: int,
        max_retransmissions: int,
        code: int = Code.TURBO,
    ) -> None:
        self._code = code
        self.max_retransmissions = max_retransmissions
        self.early_ack = True
        """Whether an ACK may end a transmission that is still going on."""
        self.frame = 0
        """The number of the frame that is being planned."""
        self._shaper: FrameShaper | None = None
        self._has_users_scheme = False
        self._traffic = traffic
        self._user = user
        self._processes = processes
        self._sequences: dict[int, int] = {}
        self._entities: list[HarqEntity] = []
        self._entity_of: list[HarqEntity] = []

    def has_work(self) -> bool:
        """Whether any entity has a block to send again, or could start one."""
        if any(entity._failed for entity in self._entities):
            return True
        return any(entity._free for entity in self._entities) and self.backlog_bytes() > 0

    def backlog_bytes(self) -> int:
        """The size of the block that would take all the queued data; 0 if there is none."""
        return self._traffic.backlog_bytes()

    def new_entity(
        self, blocks_per_frame: int = 1, processes: int = 0, *, at_most: bool = False
    ) -> HarqEntity:
        """An entity with enough processes to start that many blocks in every frame, or as given.

        With `at_most`, it makes do with as many as the header can name.
        """
        first = len(self._entity_of)
        numbers = range(first, first + (processes or self._processes * blocks_per_frame))
        if at_most:
            numbers = numbers[: MAX_PROCESSES - first]
        if numbers.stop > MAX_PROCESSES:
            raise ValueError(f"the header can name only {MAX_PROCESSES} HARQ processes")
        entity = HarqEntity(self._traffic, numbers, self._user, self._sequences, self._code)
        self._entities.append(entity)
        self._entity_of += [entity] * len(numbers)
        return entity

    def _start_over(self, max_retransmissions: int, code: int) -> None:
        """For a new scheme, once nothing is in flight. Sequences go on, as the receiver's do."""
        for entity in self._entities:
            for block in list(entity._held.values()):
                entity._release(block)
        self._entities, self._entity_of, self._code = [], [], code
        self.max_retransmissions, self._has_users_scheme = max_retransmissions, False

    def _check_carried(self, blocks: Sequence[TransportBlock]) -> None:
        for entity in self._entities:
            if any(not own.transmissions and own not in blocks for own in entity._held.values()):
                raise ValueError("a block from new_block() was left out of the grant")

    def _sent(self, allocation: Allocation, symbols: int) -> None:
        block = allocation.block
        if not (block.transmissions or allocation.continued):
            block.code = code_for(
                block.code, len(block.payload), symbols * allocation.bits_per_symbol
            )
        blocks, _, buffer_bits = code_blocks(len(block.payload), block.code)
        sent_bits = symbols // blocks * allocation.bits_per_symbol
        block.next_start = (allocation.buffer_start + sent_bits) % buffer_bits
        block.last_frame = self.frame
        if allocation.continued:
            return
        if block.transmissions == 0:
            block.first = allocation
        else:
            self._entity_of[block.process]._failed.remove(block)
        block.transmissions += 1

    def _acknowledge(self, process: int) -> None:
        """A late ACK. If the block is on the air again, that frame's report will repeat it."""
        for entity in self._entity_of[process : process + 1]:
            if (block := entity._held.get(process)) and block in entity._failed:
                entity.give_up(block)

    def _resolve(self, allocation: Allocation, ack: bool | None, symbols: int) -> bool:
        """`ack` is None if no answer came. Returns whether the block is dropped."""
        block = allocation.block
        entity = self._entity_of[block.process]
        if ack or block.transmissions > self.max_retransmissions:
            entity._release(block)
            return not ack
        if ack is not None:
            blocks = code_blocks(len(block.payload), block.code).blocks
            block.heard_bits += symbols // blocks * allocation.bits_per_symbol
        entity._failed.append(block)
        return False
