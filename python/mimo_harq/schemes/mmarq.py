# SPDX-License-Identifier: GPL-3.0-or-later
"""MMARQ, from Zheng, Lozano and Haleem: "Multiple ARQ Processes for MIMO Systems"."""

from ..config.link import LinkConfig
from ..records import Allocation, Grant, Report
from .adaptation import Choice, LinkAdaptation
from .base import Scheme
from .processes import HarqProcesses

_UNREPORTED_SINR_DB = -5.0
_DEAD_LAYER_SINR_DB = -15.0


class Mmarq(Scheme):
    """A HARQ entity per antenna, each with its own CRC and an MCS for its own post-SIC SINR."""

    def __init__(self, config: LinkConfig, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self._entities = [harq.new_entity() for _ in range(config.layer_count)]
        self._symbols = config.data_elements(config.layer_count)
        self._sinr_db = [_UNREPORTED_SINR_DB] * config.layer_count
        # One outer loop serves all streams. Under SIC a stream also fails when an earlier one
        # does, and a loop of its own would back it off for errors that are not its own.
        self._adaptation = LinkAdaptation(config.target_error)
        self._first_tries: dict[int, tuple[float, Choice]] = {}

    def plan(self) -> Grant:
        allocations = (self._plan_layer(layer) for layer in range(len(self._entities)))
        return Grant(len(self._entities), list(filter(None, allocations)))

    def _plan_layer(self, layer: int) -> Allocation | None:
        entity, sinr_db = self._entities[layer], self._sinr_db[layer]
        if (block := entity.retransmission()) and block.first:
            if self.config.combining == "chase":
                return Allocation(block, block.first.bits_per_symbol, (layer,))
            choice = self._adaptation.choose(sinr_db, self._symbols)
            return Allocation(block, choice.bits_per_symbol, (layer,), block.fresh_start)
        if sinr_db < min(_DEAD_LAYER_SINR_DB, max(self._sinr_db)):
            return None
        choice = self._adaptation.choose(sinr_db, self._symbols, self.harq.backlog_bytes())
        if block := entity.new_block(choice.payload_bytes):
            self._first_tries[block.process] = sinr_db, choice
            return Allocation(block, choice.bits_per_symbol, (layer,))
        return None

    def observe(self, grant: Grant, report: Report) -> None:
        self._sinr_db = list(report.post_sinr_db)
        for allocation in grant.allocations:
            block = allocation.block
            if block.transmissions == 1:
                sinr_db, choice = self._first_tries[block.process]
                self._adaptation.observe(sinr_db, self._symbols, choice, report.acks[block.process])
