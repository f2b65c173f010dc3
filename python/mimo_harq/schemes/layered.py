# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes of Zheng, Lozano and Haleem: "Multiple ARQ Processes for MIMO Systems"."""

import math
from collections.abc import Sequence

from ..config.link import LinkConfig
from ..records import Allocation, Grant, Reception, Report, Request, TransportBlock
from .adaptation import Choice, LinkAdaptation
from .antenna_selection import AntennaSelector
from .base import Scheme
from .processes import HarqEntity, HarqProcesses

UNREPORTED_SINR_DB = -5.0
_DEAD_LAYER_SINR_DB = -15.0

Layers = tuple[int, ...]


def mean_sinr_db(sinrs_db: Sequence[float]) -> float:
    """The SINR that gives the same mean capacity."""
    mean = sum(math.log1p(10 ** (sinr_db / 10)) for sinr_db in sinrs_db) / len(sinrs_db)
    return 10 * math.log10(math.expm1(mean))


def is_dead(sinr_db: float, all_db: Sequence[float]) -> bool:
    """Data put on such a layer would only hold up the rest."""
    return sinr_db < _DEAD_LAYER_SINR_DB < max(all_db)


class Mmarq(Scheme):
    """A HARQ entity per antenna, each with its own CRC and an MCS for its own post-SIC SINR.

    An entity may also serve a group of antennas. Their blocks then share one ACK, or with joint
    coding are one block.
    """

    reception = Reception.INDEPENDENT

    def __init__(self, config: LinkConfig, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        layers, size = tuple(range(config.layer_count)), self._group_size()
        self._groups: list[tuple[HarqEntity, list[Layers]]] = []
        for first in layers[::size]:
            group = layers[first : first + size]
            streams = [group] if config.joint_coding else [(layer,) for layer in group]
            self._groups.append((harq.new_entity(len(streams)), streams))
        self._elements = config.data_elements(len(layers))
        self._sinr_db: Sequence[float] = [UNREPORTED_SINR_DB] * len(layers)
        self._order: Layers = ()
        self._requests = Request.BEST_ORDER if config.order == "best-first" else Request.NOTHING
        # One outer loop serves all streams. Under SIC a stream also fails when an earlier one
        # does, and a loop of its own would back it off for errors that are not its own.
        self._adaptation = LinkAdaptation(config)
        self._selector = AntennaSelector(config)
        self._requests |= self._selector.request
        self._first_tries: dict[int, Choice] = {}

    def _group_size(self) -> int:
        return self.config.group_size

    def plan(self) -> Grant:
        bundles = [
            list(map(self._repeat, entity.bundled_retransmissions()))
            or self._start(entity, streams)
            for entity, streams in self._groups
        ]
        if self._order:
            for bundle in bundles:
                bundle.sort(key=self._rank)
            bundles.sort(key=lambda bundle: self._rank(bundle[0]) if bundle else 0)
        for bundle in bundles:
            for allocation in bundle[1:]:
                allocation.bundled = True
        allocations = [allocation for bundle in bundles for allocation in bundle]
        return Grant(
            len(self._sinr_db),
            allocations,
            self._selector.antennas,
            reception=Reception.ALONE if self.config.combining == "none" else self.reception,
            requests=self._requests,
            diagonal=self.config.diagonal,
        )

    def observe(self, grant: Grant, report: Report) -> None:
        if grant.layers == len(self._sinr_db):
            common = self.config.cqi == "common"
            self._sinr_db = (
                [min(report.post_sinr_db)] * grant.layers if common else report.post_sinr_db
            )
            self._order = report.layer_order
        self._selector.observe(report)
        choices: list[Choice] = []
        for allocation in reversed(grant.allocations):
            if allocation.block.transmissions == 1:
                choices.append(self._first_tries[allocation.block.process])
                if not allocation.bundled:
                    self._adaptation.observe(choices, report.acks[allocation.block.process])
                    choices = []

    def _rank(self, allocation: Allocation) -> int:
        return self._order.index(allocation.layers[0])

    def _stream_sinr_db(self, layers: Layers) -> float:
        if len(layers) == 1:
            return self._sinr_db[layers[0]]
        return mean_sinr_db([self._sinr_db[layer] for layer in layers])

    def _repeat(self, block: TransportBlock) -> Allocation:
        assert block.first
        layers = block.first.layers
        if self.config.combining != "ir":
            return Allocation(block, block.first.bits_per_symbol, layers)
        choice = self._adaptation.choose(self._stream_sinr_db(layers), self._elements * len(layers))
        return Allocation(block, choice.bits_per_symbol, layers, block.fresh_start)

    def _start(self, entity: HarqEntity, streams: list[Layers]) -> list[Allocation]:
        allocations = []
        for layers in streams:
            sinr_db = self._stream_sinr_db(layers)
            if is_dead(sinr_db, self._sinr_db):
                continue
            symbols = self._elements * len(layers)
            choice = self._adaptation.choose(sinr_db, symbols, self.harq.backlog_bytes())
            if block := entity.new_block(choice.payload_bytes):
                self._first_tries[block.process] = choice
                allocations.append(Allocation(block, choice.bits_per_symbol, layers))
        return allocations


class Msarq(Mmarq):
    """One HARQ entity and one ACK for all antennas. The receiver cancels before it combines."""

    reception = Reception.COMPOUND

    def _group_size(self) -> int:
        return self.config.layer_count


class MsarqIc(Msarq):
    """MSARQ whose receiver cancels again after combining."""

    reception = Reception.COMPOUND_RECANCELLED
