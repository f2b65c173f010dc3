# SPDX-License-Identifier: GPL-3.0-or-later
"""The scheme to run: an aggressive initial MCS, variable-size IR, and SIC across stored frames."""

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from operator import attrgetter

from .. import _core
from ..adaptation.antenna_selection import AntennaSelector
from ..adaptation.closed_loop import ClosedLoop
from ..adaptation.ladder import Ladder, Rung
from ..adaptation.link_adaptation import clamp
from ..adaptation.mcs import mcs_table
from ..adaptation.prediction import SinrPredictor
from ..config.adaptation import RateOptions, SelectionOptions
from ..config.link import LinkSettings
from ..config.parsing import Number, OneOf, boolean
from ..config.settings import scheme_setting
from ..mac.header_budget import HeaderBudget
from ..mac.processes import HarqProcesses
from ..records import Allocation, Grant, Reception, Report, TransportBlock
from .base import Scheme
from .shared_options import ChannelReportOptions

_ROUNDS_IN_STORE = 4
"""Processes for each layer, in round trips."""
_LONGEST_WAIT_ROUNDS = 3
_LEAST_REPEATS = [0.04 * 2 ** min(repeats, 5) for repeats in range(128)]
"""Of the payload. It doubles with each repeat, in case the reports mislead."""
_UNKNOWN_LACK = 0.15
_LEAST_NEW_SHARE = 0.1
_STEP_DB = 0.2
_MARGIN_STEP = 0.01
_PROMPT_FRAMES = 10
_REPEAT_FAILURES = 0.3
_AGE = attrgetter("state.serial")


@dataclass(slots=True)
class _Open:
    """A block that has not been acknowledged. Information is counted per payload bit."""

    serial: int
    needed: float
    steerable: tuple[bool, bool]
    """Whether a higher SINR, and a lower, would have changed its MCS."""
    held: float | None = None
    """None if the report on its last transmission never came."""
    ahead: list[weakref.ref[TransportBlock]] = field(default_factory=list)
    """The blocks that must be cancelled before it has what `held` promises. Each would
    keep all before it alive, were the references not weak."""

    def is_blocked(self) -> bool:
        ahead = self.ahead
        while ahead and not ((block := ahead[-1]()) and not block.done):
            ahead.pop()
        return bool(ahead)


def _needed(rung: Rung, symbols: int) -> float:
    """The mutual information, for each payload bit, with which a block passes half the time."""
    carried = _core.mutual_information(rung.mcs.bits_per_symbol, 10 ** (rung.required_db / 10))
    return carried * symbols / (8 * rung.payload_bytes)


class Auto(Scheme):
    """Retransmissions come first in a frame, oldest first, so none waits for a younger block."""

    @dataclass(frozen=True, kw_only=True)
    class Options(ChannelReportOptions, RateOptions, SelectionOptions):
        shortfall: float = scheme_setting(
            0.5,
            Number(0.01, 0.9),
            "The share of first transmissions that are meant to fail; less cuts delay.",
        )
        precoding: bool = scheme_setting(
            True, boolean, "Precode while channel reports are fresh enough to gain."
        )
        without: str = scheme_setting(
            "nothing",
            OneOf(
                ("nothing", "variable-ir", "deferred-nack", "prediction"),
                "feature",
                (("top-ups", "variable-ir"), ("waiting", "deferred-nack")),
            ),
            "An ablation: leave out variable-ir, deferred-nack or prediction.",
        )

    options: Options

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        layers = config.layer_count
        self._entity = harq.new_entity(layers * _ROUNDS_IN_STORE, at_most=True)
        elements = config.data_elements(layers)
        self._ladders = [Ladder(mcs_table(config, version), elements, 0.5) for version in (1, 2)]
        self._ladder = self._ladders[0]
        self._needed = {
            rung.mcs: _needed(rung, elements) for each in self._ladders for rung in each.rungs
        }
        self._header = HeaderBudget(config)
        self._predictor, self._selector = SinrPredictor(layers), AntennaSelector(config)
        self._layers = layers
        """In open loop: as many as the interference leaves room for."""
        self._antennas = max(config.rx_antennas, layers)
        self._closed_loop = ClosedLoop(layers, config.tx_antennas, self.options.max_report_age)
        self._precoding = self.options.precoding and config.tx_antennas > 1
        self._offsets_db = {False: self.options.sinr_offset, True: self.options.sinr_offset}
        """Of the outer loop, by whether the frame is precoded."""
        self._margin = 1.0
        self._serials = count()
        # With no room for retransmissions, the first transmission has to do.
        self._aggressive = config.max_retransmissions > 1 and not self.options.target_error
        self._aim = self.options.shortfall if self._aggressive else self.options.error_aim
        self._round_trip = config.feedback_delay
        self._patience_rounds = (
            0 if self.options.without == "deferred-nack" else _LONGEST_WAIT_ROUNDS
        )
        self._latest_db: Sequence[float] = self._predictor.sinr_db

    def plan(self) -> Grant:
        grant, sinrs_db, header_db = self._frame()
        lacking = self._lacking()
        elements = self._fit_built_in(grant, self._header.open(grant, header_db, len(lacking)))
        self._ladder = self._ladders[grant.shape > 0]
        first_layer, first = self._add_repeats(grant, lacking, sinrs_db, elements)
        offset_db = self._offsets_db[grant.precoder is not None]
        for layer in range(first_layer, grant.layers):
            self._add_new(grant, layer, first, elements - first, sinrs_db[layer] + offset_db)
            first = 0
        return grant

    def _frame(self) -> tuple[Grant, Sequence[float], float]:
        """With each layer's SINR, and an SNR that the header can count on."""
        frame, closed = self.harq.frame, self._closed_loop
        grant = Grant(self._layers, reception=Reception.DEFERRED)
        if self._precoding:
            grant.requests = closed.request(frame)
        if self._precoding and (modes := closed.modes(frame)):
            grant.precoder, grant.layers = modes.precoder, len(modes.gains)
            sinrs_db = [10 * math.log10(gain / grant.layers + 1e-3) for gain in modes.gains]
            return grant, sinrs_db, closed.header_snr_db
        grant.antennas = self._selector.antennas[: grant.layers]
        if self._selector.request:
            grant.requests |= self._selector.request
        predictor = self._predictor
        expected_db = self._latest_db if self.options.without == "prediction" else predictor.sinr_db
        return (
            grant,
            expected_db,
            expected_db[-1] + 10 * math.log10(grant.layers) - predictor.error_db,
        )

    def _add_repeats(
        self,
        grant: Grant,
        lacking: list[tuple[TransportBlock, float]],
        sinrs_db: Sequence[float],
        elements: int,
    ) -> tuple[int, int]:
        """Returns the layer and the element at which new data can start."""
        layer = first = 0
        for block, lack in lacking:
            if layer == grant.layers:
                break
            sinr_db = sinrs_db[layer]
            bits_per_symbol = self._ladder.rungs[
                self._ladder.affordable(sinr_db)
            ].mcs.bits_per_symbol
            carried = _core.mutual_information(bits_per_symbol, 10 ** (sinr_db / 10))
            size = math.ceil(lack * 8 * len(block.payload) / carried)
            rest = elements - first
            fills = (
                size > rest - _LEAST_NEW_SHARE * elements or self.options.without == "variable-ir"
            )
            if fills or not self._header.add_part():
                # One that takes a new block's place needs little of the header.
                overdue = self.harq.frame - block.last_frame > 2 * self._round_trip
                if not ((fills or overdue or 2 * size > rest) and self._header.add_rest()):
                    continue
                size = rest
            self._add(
                grant, Allocation(block, bits_per_symbol, (layer,), block.next_start, first, size)
            )
            layer, first = (layer, first + size) if first + size < elements else (layer + 1, 0)
        return layer, first

    def _lacking(self) -> list[tuple[TransportBlock, float]]:
        """The failed blocks, oldest first, but for those that only wait for the blocks ahead."""
        lacking = []
        patient_since = self.harq.frame - self._patience_rounds * self._round_trip
        just_answered = self.harq.frame - self._round_trip
        for block in sorted(self._entity.failed, key=_AGE):
            own: _Open = block.state
            # Interference with the round trip's period would otherwise meet every repeat.
            if block.transmissions % 3 == 0 and block.last_frame == just_answered:
                continue
            if (held := own.held) is None:
                lack = _UNKNOWN_LACK
            elif held >= own.needed and block.last_frame > patient_since and own.is_blocked():
                continue
            else:
                lack = own.needed * self._margin - held
            least = _LEAST_REPEATS[block.transmissions - 1]
            lacking.append((block, lack if lack > least else least))
        return lacking

    def _add_new(self, grant: Grant, layer: int, first: int, size: int, sinr_db: float) -> None:
        rungs = self._ladder.rungs
        if layer < grant.layers - 1 and sinr_db < rungs[0].required_db - 4:
            return
        index = affordable = self._ladder.affordable(sinr_db)
        payload_bytes, backlog = rungs[index].mcs.payload_bytes(size), self.harq.backlog_bytes()
        # A short backlog gets the sturdiest MCS that holds it.
        while index and backlog < payload_bytes:
            if (fewer := rungs[index - 1].mcs.payload_bytes(size)) < backlog:
                break
            index, payload_bytes = index - 1, fewer
        if block := self._entity.new_block(payload_bytes):
            steerable = index == affordable < len(rungs) - 1, index > 0
            block.state = _Open(next(self._serials), self._needed[rungs[index].mcs], steerable)
            bits_per_symbol = rungs[index].mcs.bits_per_symbol
            self._add(grant, Allocation(block, bits_per_symbol, (layer,), 0, first, size))

    @staticmethod
    def _add(grant: Grant, allocation: Allocation) -> None:
        own: _Open = allocation.block.state
        first, end = allocation.first_element, allocation.first_element + allocation.elements
        for each in grant.allocations:
            if each.first_element < end and first < each.first_element + each.elements:
                own.ahead.append(weakref.ref(each.block))
        own.held = None
        grant.allocations.append(allocation)

    def observe(self, grant: Grant, report: Report) -> None:
        self._round_trip = age = max(self.harq.frame + 1 - grant.frame, 1)
        precoded = grant.precoder is not None
        room = max(min(self.config.layer_count, self._antennas - report.jammed_dimensions), 1)
        if room != self._layers:
            self._layers, self._predictor = room, SinrPredictor(room)
            self._latest_db = self._predictor.sinr_db
        if not precoded and grant.layers == room:
            self._predictor.observe(report.post_sinr_db, age)
            self._latest_db = report.post_sinr_db
        self._selector.observe(report)
        if self._precoding:
            if report.channel is not None and (shaper := self.harq._shaper):
                self._closed_loop.element_share = shaper.precoded_share(self._layers)
            self._closed_loop.observe(report, age)
        for allocation in grant.allocations:
            self._learn(allocation.block, report, precoded)

    def _learn(self, block: TransportBlock, report: Report, precoded: bool) -> None:
        own: _Open = block.state
        short = False
        if failed := not report.acks[block.process]:
            own.held = report.information.get(block.process)
            short = (own.held or 0) < own.needed or not own.is_blocked()
            # The first transmission, with the systematic bits, must have been missed.
            if block.transmissions > 1 and (own.held or 0) < own.needed / 3:
                block.next_start = 0
        if not self.options.outer_loop:
            return
        # Over a long round trip, many blocks go out before the first step is felt.
        pace = min(_PROMPT_FRAMES / self._round_trip, 1) ** 2
        if block.transmissions == 2:
            self._margin = clamp(
                self._margin + pace * _MARGIN_STEP * (short - _REPEAT_FAILURES), 0.95, 1.4
            )
        elif (
            block.transmissions == 1
            and own.steerable[missed := short if self._aggressive else failed]
        ):
            offset_db = self._offsets_db[precoded] + pace * _STEP_DB * (self._aim - missed)
            self._offsets_db[precoded] = clamp(offset_db, -15, 6)
