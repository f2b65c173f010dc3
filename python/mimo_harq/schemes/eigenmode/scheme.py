# SPDX-License-Identifier: GPL-3.0-or-later
"""de Carvalho and Popovski: eigenmode transmission with retransmission-aware power allocation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...adaptation.link_adaptation import UNREPORTED_SINR_DB, Choice, LinkAdaptation
from ...adaptation.precoding import eigenmodes
from ...config.adaptation import RateOptions
from ...config.link import LinkSettings
from ...config.parsing import OneOf
from ...config.settings import scheme_setting
from ...mac.processes import HarqProcesses
from ...records import Allocation, Grant, Reception, Report, Request, TransportBlock
from ..base import Scheme
from ..shared_options import ChannelReportOptions
from . import power_allocation
from . import retransmission_designs as designs
from .beta_calibration import beta_table, read_betas
from .mode_rates import ModeRates
from .retransmission_designs import Repeat, Slot

_LEAST_POWER_DB = -25.0
_NACK_CEILING = 0.75
"""A NACK shows that a packet has less than its threshold, whatever the transmitter reckoned."""


@dataclass
class _Packet:
    first_try: Choice
    last: Repeat | None = None


class Eigenmode(Scheme):
    """Packets that failed together are repeated together, and new ones take the other modes."""

    @dataclass(frozen=True, kw_only=True)
    class Options(ChannelReportOptions, RateOptions):
        coding: str = scheme_setting(
            "turbo",
            OneOf(("turbo", "uncoded"), "coding"),
            "turbo, which stands for the link's code, or uncoded.",
        )
        power_rule: str = scheme_setting(
            "water-filling",
            OneOf(("water-filling", "mmse"), "power rule"),
            "For new packets: water-filling or mmse.",
        )
        design: str = scheme_setting(
            "beta",
            OneOf(("best-per", "beta", "swap"), "design"),
            "For repeats: best-per, beta or swap (designs 1 to 3).",
        )
        beta_file: str = scheme_setting(
            "", str, "From calibrate-beta; without it, beta is a ratio of MCS thresholds."
        )

    options: Options

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        self._modes = config.layer_count
        self._entity = harq.new_entity(self._modes)
        self._rates = ModeRates(config, config.data_elements(self._modes), self.options.coding)
        self._betas = (
            read_betas(Path(self.options.beta_file), self._rates)
            if self.options.beta_file
            else beta_table(self._rates, {})
        )
        self._outer_loop = LinkAdaptation(config)
        self._report: Report | None = None
        self._open_loop_db: Sequence[float] = [UNREPORTED_SINR_DB] * self._modes

    def plan(self) -> Grant:
        grant = Grant(self._modes, reception=Reception.SYMBOLS, requests=Request.CHANNEL_MATRICES)
        failed = self._entity.bundled_retransmissions()
        repeats = [block.state.last for block in failed]
        repeats = [
            r._replace(stored_snr=min(r.stored_snr, _NACK_CEILING * self._rates.thresholds[r.mcs]))
            for r in repeats
        ]
        report, offset = self._report, 10 ** (self._outer_loop.offset_db / 10)
        if (
            report
            and report.channel is not None
            and self.harq.frame - report.frame <= self.options.max_report_age
        ):
            grant.precoder, gains = eigenmodes(report.channel, self._modes)
            gains = [offset * gain for gain in gains]
            slots = self._closed_loop(gains, repeats)
        else:
            gains = [offset * self._modes * 10 ** (sinr_db / 10) for sinr_db in self._open_loop_db]
            places = [repeat.mode for repeat in repeats]
            layout = tuple(places.index(m) if m in places else None for m in range(self._modes))
            slots = designs.with_best_mcs(
                self._rates, gains, repeats, layout, [1 / self._modes] * self._modes
            )
        for mode, (slot, gain) in enumerate(zip(slots, gains, strict=True)):
            # Rounded down to the header's steps, so that the sum stays within the budget.
            power_db = math.floor(40 * math.log10(max(slot.power * self._modes, 1e-9)) + 1e-6) / 4
            snr = gain * 10 ** (power_db / 10) / self._modes
            if slot.repeat is not None:
                block, mcs, stored = failed[slot.repeat], slot.mcs, repeats[slot.repeat].stored_snr
            elif power_db > _LEAST_POWER_DB and (started := self._start(slot.mcs, snr, mode)):
                (block, mcs), stored = started, 0.0
            else:
                continue
            block.state.last = Repeat(mcs, stored + snr, mode)
            bits = self._rates.bits_per_symbol[mcs]
            grant.allocations.append(
                Allocation(block, bits, (mode,), power_db=max(power_db, _LEAST_POWER_DB))
            )
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        if report.channel is not None and report.channel.shape[2] == self.config.tx_antennas:
            self._report = report
        if grant.precoder is None and grant.layers == self._modes:
            self._open_loop_db = report.post_sinr_db
        for allocation in grant.allocations:
            if (block := allocation.block).transmissions == 1:
                self._outer_loop.observe([block.state.first_try], report.acks[block.process])

    def _closed_loop(self, gains: list[float], repeats: list[Repeat]) -> list[Slot]:
        if not repeats:
            filling = self.options.power_rule == "water-filling"
            powers = (
                power_allocation.water_filling if filling else power_allocation.weighted_mmse
            )(gains)
            return designs.with_best_mcs(self._rates, gains, [], (None,) * self._modes, powers)
        if self.options.design == "beta":
            betas = self._betas[repeats[0].mcs]
            return designs.beta_rule(self._rates, gains, repeats, betas, designs.REPEAT_LEVEL)
        design = designs.best_per if self.options.design == "best-per" else designs.swapped
        return design(self._rates, gains, repeats)

    def _start(self, mcs: int, snr: float, mode: int) -> tuple[TransportBlock, int] | None:
        """A hopeless mode stays empty, unless it is the best there is."""
        rates, backlog = self._rates, self.harq.backlog_bytes()
        if mode > 0 and snr < rates.thresholds[0] / 2:
            return None
        sufficient = next((i for i in range(mcs) if rates.payload_bytes[i] >= backlog), mcs)
        if not (block := self._entity.new_block(rates.payload_bytes[sufficient], rates.code)):
            return None
        could_be_faster = sufficient == mcs < len(rates.rates) - 1
        block.state = _Packet(
            Choice(0, 0, could_be_faster, sufficient > 0, self._outer_loop.offset_db)
        )
        return block, sufficient
