# SPDX-License-Identifier: GPL-3.0-or-later
"""Lucent's A2IR: asynchronous and adaptive incremental redundancy, and the scheme it replaces."""

import math
import random
from dataclasses import dataclass

from ...adaptation.error_curves import required_snr_db
from ...adaptation.link_adaptation import UNREPORTED_SINR_DB, mean_sinr_db
from ...adaptation.mcs import Mcs
from ...config.adaptation import MarginOptions
from ...config.link import LinkSettings
from ...config.parsing import Integer, Number, OneOf, boolean
from ...config.settings import scheme_setting
from ...mac.processes import HarqProcesses
from ...records import Allocation, Code, Grant, Reception, Report, Request, TransportBlock
from ..base import Scheme
from ..shared_options import CombiningOptions
from . import tables
from .tables import Rate

_CRC_BYTES = 3
_WORTH_A_HANDOVER = 1.05


def _bits(block: TransportBlock) -> int:
    return 8 * (len(block.payload) + _CRC_BYTES)


@dataclass
class _CodeBlock:
    rate: Rate
    channel: int
    """Without asynchrony, its sub-blocks start only in slots of this number, modulo 4."""
    elements: int
    """Those that the slot of its first transmission offered."""
    unsent_bits: int = 0
    """Of the sub-block that is on the air."""
    started: bool = False


class NChannelSaw(Scheme):
    """Partially asynchronous four-channel stop-and-wait, whose repeats keep their MCS.

    A frame is a slot. A sub-block takes as many slots in a row as its rate needs.
    """

    @dataclass(frozen=True, kw_only=True)
    class Options(CombiningOptions, MarginOptions):
        starting_rate: str = scheme_setting(
            "aggressive",
            OneOf(("aggressive", "supportable"), "starting rate"),
            "aggressive (the paper's table 4) or supportable.",
        )
        slot_elements: int = scheme_setting(
            1600, Integer(0, 100000), "Elements in a slot, as in the paper; 0 is the whole frame."
        )
        slot_variation: float = scheme_setting(
            0.0, Number(0, 0.9), "The share of power and of elements that other traffic may take."
        )
        abort: bool = scheme_setting(
            False, boolean, "Give a block up if a repeat at its MCS has fewer elements in its slot."
        )
        cells: int = scheme_setting(
            1,
            Integer(1, 8),
            "The transmit antennas are this many sites, of which the best sends.",
        )

    options: Options

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        if config.tx_antennas % (cells := self.options.cells):
            raise ValueError(
                f"cells: {config.tx_antennas} antennas do not make {cells} equal sites"
            )
        self._asynchronous = self._adaptive = harq.early_ack = False
        self._entity = harq.new_entity(processes=config.processes or tables.PARALLEL_BLOCKS)
        self._site_antennas = config.tx_antennas // self.options.cells
        self._layers = min(self._site_antennas, config.layer_count, 2)
        available = config.data_elements(self._layers)
        self._slot_elements = min(self.options.slot_elements or available, available)
        rates = tables.ONE_ANTENNA_RATES + tables.TWO_ANTENNA_RATES * (self._layers == 2)
        self._thresholds_db = {
            rate: required_snr_db(
                Mcs(rate.bits_per_symbol, rate.code_rate, Code.TURBO_FIFTH),
                637,
                self.options.error_aim,
            )
            - self.options.sinr_offset
            for rate in rates
        }
        self._sizes = tables.BLOCK_BITS[: 3 + self._layers]
        self._sinr_db = {1: UNREPORTED_SINR_DB, 2: UNREPORTED_SINR_DB}
        """By the number of antennas that share the power."""
        self._best_layer = self._cell = 0
        self._on_air: TransportBlock | None = None

    def holds_channel(self) -> bool:
        return bool(self._on_air and self._on_air.state.unsent_bits > 0 and not self._on_air.done)

    def has_work(self) -> bool:
        return bool(self._due()) or (self._may_start() and self.harq.backlog_bytes() > 0)

    def plan(self) -> Grant:
        elements, power_db = self._resources()
        if not self.holds_channel():
            self._on_air = self._next_sub_block(elements, power_db)
        first = self._cell * self._site_antennas
        grant = Grant(
            self._layers, antennas=tuple(range(first, first + self._layers)), cell=self._cell
        )
        grant.requests = (
            Request.LAYER_SINRS | Request.CHANNEL_SUMS
            if self.options.cells > 1
            else Request.LAYER_SINRS
        )
        grant.reception = Reception.ALONE if self._stands_alone() else Reception.INDEPENDENT
        if self._on_air:
            grant.allocations.append(self._slot(self._on_air, elements, power_db))
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        if len(report.alone_sinr_db) != self._layers:
            return
        shift_db = self._select_cell(grant.cell, report.channel_sums)
        self._best_layer = report.alone_sinr_db.index(best_db := max(report.alone_sinr_db))
        self._sinr_db = {
            1: best_db + 10 * math.log10(self._layers) + shift_db,
            2: mean_sinr_db(report.linear_sinr_db) + shift_db,
        }

    def _select_cell(self, reported: int, sums: tuple[float, ...]) -> float:
        """Returns how much better than the reported cell the serving one is, in dB."""
        if self.options.cells == 1 or len(sums) != self.config.tx_antennas:
            return 0
        sites = [
            max(sums[first : first + self._layers]) + 1e-9
            for first in range(0, len(sums), self._site_antennas)
        ]
        if max(sites) > _WORTH_A_HANDOVER * sites[self._cell]:
            self._cell = sites.index(max(sites))
        return 20 * math.log10(sites[self._cell] / sites[reported])

    def _stands_alone(self) -> bool:
        """Without combining, a sub-block's first slot makes the receiver forget the others."""
        return self.options.combining == "none" and not (
            self._on_air and self._on_air.state.started
        )

    def _resources(self) -> tuple[int, float]:
        """What other traffic leaves of this slot: elements, and power in dB."""
        if not self.options.slot_variation:
            return self._slot_elements, 0
        draw = random.Random(self.harq.frame)
        elements, power = (1 - self.options.slot_variation * draw.random() for _ in range(2))
        return math.ceil(elements * self._slot_elements), 10 * math.log10(power)

    def _channel(self) -> int:
        return self.harq.frame % tables.PARALLEL_BLOCKS

    def _due(self) -> TransportBlock | None:
        failed, channel = self._entity.failed, self._channel()
        return next(
            (each for each in failed if self._asynchronous or each.state.channel == channel), None
        )

    def _may_start(self) -> bool:
        taken = any(block.state.channel == self._channel() for block in self._entity.held)
        return self._entity.free_processes > 0 and (self._asynchronous or not taken)

    def _next_sub_block(self, elements: int, power_db: float) -> TransportBlock | None:
        aborts = self.options.abort and not self._adaptive
        while aborts and (block := self._due()) and elements < block.state.elements:
            self._entity.give_up(block)
        if block := self._due():
            if self._adaptive:
                block.state.rate = self._rate(power_db, _bits(block))
        elif self._may_start():
            backlog_bits = 8 * (self.harq.backlog_bytes() + _CRC_BYTES)
            rate = self._rate(power_db, None)
            sizes = [size for size in self._sizes if rate.slots(size)]
            size = next((size for size in sizes if size >= backlog_bits), sizes[-1])
            if not (block := self._entity.new_block(size // 8 - _CRC_BYTES, Code.TURBO_FIFTH)):
                return None
            block.state = _CodeBlock(rate, self._channel(), elements)
        else:
            return None
        block.next_start = block.next_start if self.options.combining == "ir" else 0
        own: _CodeBlock = block.state
        own.unsent_bits, own.started = own.rate.coded_bits(_bits(block)), False
        return block

    def _rate(self, power_db: float, block_bits: int | None) -> Rate:
        """The starting rate for the latest report, among those that the block's size allows."""
        margins = {
            rate: self._sinr_db[rate.antennas] + power_db - needed
            for rate, needed in self._thresholds_db.items()
        }
        # Below 60 kb/s, each 3 dB halves what repeats can support.
        slowest = 30 if margins[tables.ONE_ANTENNA_RATES[0]] > -3 else 15
        kbps = max((rate.kbps for rate, margin in margins.items() if margin >= 0), default=slowest)
        if self.options.starting_rate == "aggressive":
            kbps = tables.STARTING_RATES.get(kbps, kbps)
        allowed = [rate for rate in margins if block_bits is None or rate.slots(block_bits)]
        return min(allowed, key=lambda rate: (abs(math.log(rate.kbps / kbps)), -margins[rate]))

    def _slot(self, block: TransportBlock, elements: int, power_db: float) -> Allocation:
        own: _CodeBlock = block.state
        rate = own.rate
        bits_per_element = rate.antennas * rate.bits_per_symbol
        elements = min(elements, math.ceil(own.unsent_bits / bits_per_element))
        layers = (0, 1) if rate.antennas == 2 else (self._best_layer,)
        power_db += 10 * math.log10(self._layers / rate.antennas)
        continued = own.started
        own.unsent_bits -= elements * bits_per_element
        own.started = True
        return Allocation(
            block,
            rate.bits_per_symbol,
            layers,
            block.next_start,
            elements=elements,
            power_db=power_db,
            continued=continued,
            unfinished=own.unsent_bits > 0,
        )


class A2ir(NChannelSaw):
    """A repeat may start in any slot and at another rate, and an ACK may cut it short."""

    @dataclass(frozen=True, kw_only=True)
    class Options(NChannelSaw.Options):
        asynchronous: bool = scheme_setting(True, boolean, "A repeat may start in any slot.")
        adaptive: bool = scheme_setting(True, boolean, "A repeat may have another MCS.")
        early_ack: bool = scheme_setting(True, boolean, "An ACK cuts a sub-block short.")

    options: Options

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self._asynchronous, self._adaptive = self.options.asynchronous, self.options.adaptive
        harq.early_ack = self.options.early_ack
