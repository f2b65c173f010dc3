# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's control when no report will ever come."""

from collections.abc import Sequence
from dataclasses import replace

from .. import _core
from ..adaptation.mcs import Mcs
from ..config.adaptation import MODULATIONS
from ..delivery.sources import PduSource
from ..link_config import LinkConfig
from ..records import Allocation, Grant, TransportBlock, code_blocks, code_for
from ..schemes.registry import for_scheme
from .real_time import RealTimeTransmitter

NO_FEEDBACK = "none"
_USUAL_MCS = Mcs(2, 0.5)
_PROCESSES = _SEQUENCES = 16
_LEAD_IN_FRAMES = 16
_OFFSET_MODULUS = 1 << 24
_LARGEST_BLOCK_BYTES = 0xFFFF


def is_blind(feedback_address: str) -> bool:
    return feedback_address.strip().lower() == NO_FEEDBACK


class BlindTransmitter(RealTimeTransmitter):
    """Sends each block across all layers at one MCS, in a fixed number of successive frames."""

    def __init__(
        self,
        config: LinkConfig,
        sources: Sequence[PduSource],
        epoch: int,
        frame_limit: int | None = None,
    ) -> None:
        if config.users > 1 or config.scheme != LinkConfig.scheme:
            raise ValueError("a scheme, or several users, would need feedback")
        config = replace(for_scheme(config), acknowledged=False)
        super().__init__(config, sources, epoch, frame_limit)
        self.lead_in = _LEAD_IN_FRAMES
        """Frames without data that are still to come, for the receiver to lock on."""
        self._delivery = self.users[0].delivery
        self._mcs = Mcs(
            MODULATIONS.get(config.modulation, _USUAL_MCS.bits_per_symbol),
            config.code_rate or _USUAL_MCS.code_rate,
            config._code_number,
        )
        self._symbols = config.layer_count * config.data_elements(config.layer_count)
        self._block: TransportBlock | None = None
        self._blocks = 0

    @property
    def finished(self) -> bool:
        if self.frame_limit is None:
            return self._delivery.finished
        return self.statistics.frames >= self.frame_limit

    @property
    def progress(self) -> int:
        return self._next_frame

    def set_config(self, config: LinkConfig) -> None:
        raise ValueError("with no feedback, the settings cannot change while the link runs")

    def _plan(self) -> Grant | None:
        busy = self._block or self._delivery.backlog_bytes()
        if self.finished or not (busy or self._must_send):
            return None
        grant = Grant(self.config.layer_count, frame=self._next_frame, epoch=self._epoch)
        self._next_frame += 1
        if self.lead_in:
            self.lead_in -= 1
        elif busy:
            grant.allocations.append(self._allocate())
            self.statistics.frames += 1
            self.statistics.data_elements += self.config.data_elements(grant.layers)
        for observe in self.observers:
            observe(grant)
        return grant

    def _allocate(self) -> Allocation:
        block, mcs = self._block or self._new_block(), self._mcs
        layers = tuple(range(self.config.layer_count))
        allocation = Allocation(block, mcs.bits_per_symbol, layers, block.next_start)
        blocks, _, buffer_bits = code_blocks(len(block.payload), block.code)
        block.next_start += self._symbols // blocks * mcs.bits_per_symbol
        block.next_start %= buffer_bits
        self.statistics.streams[0].retransmissions += block.transmissions > 0
        block.transmissions += 1
        self._block = block if block.transmissions < self.config.blind_transmissions else None
        if not self._block:
            # As if it had been confirmed.
            self._delivery.release(block.process, 0)
            offset = self._delivery.sent_offset % _OFFSET_MODULUS
            self._delivery.observe(_core.DeliveryStatus(offset, [], False), 0)
        return allocation

    def _new_block(self) -> TransportBlock:
        mcs, (rounds, process) = self._mcs, divmod(self._blocks, _PROCESSES)
        self._blocks += 1
        self.statistics.streams[0].mcs_use[mcs.bits_per_symbol, mcs.code_rate] += 1
        size = min(mcs.payload_bytes(self._symbols), _LARGEST_BLOCK_BYTES)
        payload = self._delivery.take(process, size)
        code = code_for(mcs.code, size, self._symbols * mcs.bits_per_symbol)
        return TransportBlock(payload, process, rounds % _SEQUENCES, code=code)
