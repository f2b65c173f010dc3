# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes of Zheng, Lozano and Haleem: "Multiple ARQ Processes for MIMO Systems"."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import _core
from ..adaptation.antenna_selection import AntennaSelector
from ..adaptation.link_adaptation import (
    UNREPORTED_SINR_DB,
    Choice,
    LinkAdaptation,
    is_dead,
    mean_sinr_db,
)
from ..config.adaptation import RateOptions, SelectionOptions
from ..config.link import LinkSettings
from ..config.parsing import Integer, OneOf, boolean
from ..config.settings import scheme_setting
from ..config.waveform import MAX_LAYERS
from ..mac.processes import HarqEntity, HarqProcesses
from ..records import Allocation, Grant, Reception, Report, Request, TransportBlock
from .base import Scheme
from .shared_options import CombiningOptions, InterleaverOptions

Layers = tuple[int, ...]


class _Layered(Scheme):
    """A HARQ entity for each group of antennas. Their blocks share one ACK, or with joint coding
    are one block.
    """

    @dataclass(frozen=True, kw_only=True)
    class Options(CombiningOptions, InterleaverOptions, RateOptions, SelectionOptions):
        cqi: str = scheme_setting(
            "per-antenna",
            OneOf(("per-antenna", "common"), "CQI"),
            "per-antenna, or common: one MCS for all, which the worst layer can carry.",
        )
        order: str = scheme_setting(
            "fixed", OneOf(("fixed", "best-first"), "order"), "Of decoding: fixed or best-first."
        )
        joint_coding: bool = scheme_setting(
            False, boolean, "One code word across the antennas of an entity."
        )
        rescramble: bool = scheme_setting(
            False, boolean, "Scramble each repeat anew. A receiver of release 1 cannot follow."
        )

    options: Options

    reception = Reception.INDEPENDENT

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        layers, size = tuple(range(config.layer_count)), self._group_size()
        self._groups: list[tuple[HarqEntity, list[Layers]]] = []
        for first in layers[::size]:
            group = layers[first : first + size]
            streams = [group] if self.options.joint_coding else [(layer,) for layer in group]
            self._groups.append((harq.new_entity(len(streams)), streams))
        self._elements = self._shape = 0
        self._sinr_db: Sequence[float] = [UNREPORTED_SINR_DB] * len(layers)
        self._order: Layers = ()
        self._requests = (
            Request.BEST_ORDER if self.options.order == "best-first" else Request.NOTHING
        )
        self._requests |= Request(_core.SCRAMBLE_BY_FRAME * self.options.rescramble)
        # One outer loop serves all streams. Under SIC a stream also fails when an earlier one
        # does, and a loop of its own would back it off for errors that are not its own.
        self._adaptation = LinkAdaptation(config)
        self._selector = AntennaSelector(config)
        self._requests |= self._selector.request

    def _group_size(self) -> int:
        return self.config.layer_count

    def plan(self) -> Grant:
        grant = Grant(
            len(self._sinr_db),
            [],
            self._selector.antennas,
            reception=Reception.ALONE if self.options.combining == "none" else self.reception,
            requests=self._requests,
            diagonal=self.options.diagonal,
        )
        failed = [entity.bundled_retransmissions() for entity, _ in self._groups]
        bits = self._header_lengths.of(grant, grant.layers, sum(map(len, failed)))
        self._elements = self._fit_built_in(grant, bits)
        self._shape = grant.shape
        bundles = [
            list(map(self._repeat, blocks)) or self._start(entity, streams)
            for blocks, (entity, streams) in zip(failed, self._groups, strict=True)
        ]
        if self._order:
            for bundle in bundles:
                bundle.sort(key=self._rank)
            bundles.sort(key=lambda bundle: self._rank(bundle[0]) if bundle else 0)
        for bundle in bundles:
            for allocation in bundle[1:]:
                allocation.bundled = True
        grant.allocations = [allocation for bundle in bundles for allocation in bundle]
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        if grant.layers == len(self._sinr_db):
            common = self.options.cqi == "common"
            self._sinr_db = (
                [min(report.post_sinr_db)] * grant.layers if common else report.post_sinr_db
            )
            self._order = report.layer_order
        self._selector.observe(report)
        choices: list[Choice] = []
        for allocation in reversed(grant.allocations):
            if allocation.block.transmissions == 1:
                choices.append(allocation.block.state)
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
        if self.options.combining != "ir":
            return Allocation(block, block.first.bits_per_symbol, layers)
        choice = self._adaptation.choose(
            self._stream_sinr_db(layers), self._elements * len(layers), shape=self._shape
        )
        return Allocation(block, choice.bits_per_symbol, layers, block.fresh_start)

    def _start(self, entity: HarqEntity, streams: list[Layers]) -> list[Allocation]:
        allocations = []
        for layers in streams:
            sinr_db = self._stream_sinr_db(layers)
            if is_dead(sinr_db, self._sinr_db):
                continue
            symbols = self._elements * len(layers)
            choice = self._adaptation.choose(
                sinr_db, symbols, self.harq.backlog_bytes(), self._shape
            )
            if block := entity.new_block(choice.payload_bytes):
                block.state = choice
                allocations.append(Allocation(block, choice.bits_per_symbol, layers))
        return allocations


class Mmarq(_Layered):
    """A HARQ entity per antenna, each with its own CRC and an MCS for its own post-SIC SINR."""

    @dataclass(frozen=True, kw_only=True)
    class Options(_Layered.Options):
        group_size: int = scheme_setting(1, Integer(1, MAX_LAYERS), "Antennas to a HARQ entity.")

    options: Options

    def _group_size(self) -> int:
        return self.options.group_size


class Msarq(_Layered):
    """One HARQ entity and one ACK for all antennas. The receiver cancels before it combines."""

    reception = Reception.COMPOUND


class MsarqIc(Msarq):
    """MSARQ whose receiver cancels again after combining."""

    reception = Reception.COMPOUND_RECANCELLED
