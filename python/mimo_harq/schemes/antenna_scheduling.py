# SPDX-License-Identifier: GPL-3.0-or-later
"""Kim, Kang, Mohaisen and Chang: HARQ with antenna scheduling, and its two baselines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..adaptation.antenna_selection import AntennaSelector
from ..adaptation.link_adaptation import UNREPORTED_SINR_DB, Choice, LinkAdaptation, is_dead
from ..adaptation.mcs import mcs_table
from ..config.adaptation import ModulationOptions, SelectionOptions
from ..config.link import LinkSettings
from ..config.parsing import boolean
from ..config.settings import scheme_setting
from ..mac.processes import HarqProcesses
from ..records import Allocation, Grant, Report, Request, TransportBlock
from .base import Scheme
from .shared_options import InterleaverOptions

MOTHER_RATE = 2 / 3
IR_RATES = (3 / 5, 8 / 15, 1 / 2, 2 / 5)
"""Of each retransmission by itself. The last fills a frame, so a first transmission takes 60%."""

Repeat = tuple[int, int, bool]
"""The antenna on which a block failed, the one that repeats it, and whether by IR."""


def schedule(acked: Sequence[int], naked: Sequence[int]) -> list[Repeat]:
    """The rule of section 3.2. Both lists have the strongest antenna first.

    ACKed antennas take over the weakest NAKed ones' blocks by Chase. The rest stay, with IR.
    """
    staying = max(len(naked) - len(acked), 0)
    moved = zip(reversed(naked[staying:]), acked, strict=False)
    return [(a, a, True) for a in naked[:staying]] + [(old, new, False) for old, new in moved]


@dataclass
class _Placement:
    antennas: tuple[int, ...]
    """Those that carried its packet."""
    antenna: int
    choice: Choice


class AntennaScheduling(Scheme):
    """A packet is a block on each selected antenna. A frame that repeats carries no new data."""

    @dataclass(frozen=True, kw_only=True)
    class Options(InterleaverOptions, ModulationOptions, SelectionOptions):
        equal_repeats: bool = scheme_setting(
            False, boolean, "Every transmission fills the frame, so IR has no more than Chase."
        )

    options: Options

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        harq.max_retransmissions = min(harq.max_retransmissions, len(IR_RATES))
        self._entity = harq.new_entity(config.layer_count)
        self._selector = AntennaSelector(config)
        self._adaptation = LinkAdaptation(config, mcs_table(replace(config, code_rate=MOTHER_RATE)))
        self._frame_elements = config.data_elements(config.layer_count)
        self._sinr_db: Sequence[float] = [UNREPORTED_SINR_DB] * config.layer_count

    def _rule(self, acked: Sequence[int], naked: Sequence[int]) -> list[Repeat]:
        return schedule(acked, naked)

    def plan(self) -> Grant:
        failed = self._entity.bundled_retransmissions()
        grant = self._repeat(failed) if failed else self._start()
        grant.requests, grant.diagonal = Request.CHANNEL_SUMS, self.options.diagonal
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        self._selector.observe(report)
        if grant.layers == len(self._sinr_db):
            self._sinr_db = report.post_sinr_db
        for allocation in grant.allocations:
            if (block := allocation.block).transmissions == 1:
                self._adaptation.observe([block.state.choice], report.acks[block.process])

    def _elements(self, code_rate: float) -> int:
        if self.options.equal_repeats:
            return self._frame_elements
        return round(self._frame_elements * IR_RATES[-1] / code_rate)

    def _start(self) -> Grant:
        antennas, elements = self._selector.antennas, self._elements(MOTHER_RATE)
        grant = Grant(len(antennas), antennas=antennas)
        for layer, antenna in enumerate(antennas):
            if is_dead(self._sinr_db[layer], self._sinr_db):
                continue
            choice = self._adaptation.choose(
                self._sinr_db[layer], elements, self.harq.backlog_bytes()
            )
            if block := self._entity.new_block(choice.payload_bytes):
                block.state = _Placement(antennas, antenna, choice)
                grant.allocations.append(
                    Allocation(block, choice.bits_per_symbol, (layer,), elements=elements)
                )
        # An idle antenna has earned no ACK. Were it to count, a short packet would never get IR.
        used = tuple(each.block.state.antenna for each in grant.allocations)
        for each in grant.allocations:
            each.block.state.antennas = used
        return grant

    def _repeat(self, failed: list[TransportBlock]) -> Grant:
        blocks = {block.state.antenna: block for block in failed}
        selected = self._selector.strongest_first(failed[0].state.antennas)
        repeats = self._rule(
            [a for a in selected if a not in blocks], [a for a in selected if a in blocks]
        )
        antennas = tuple(sorted(new for _, new, _ in repeats))
        grant = Grant(len(antennas), antennas=antennas)
        for old, new, incremental in sorted(repeats, key=lambda repeat: repeat[1]):
            block = blocks[old]
            placement: _Placement = block.state
            placement.antenna = new
            code_rate = IR_RATES[block.transmissions - 1] if incremental else MOTHER_RATE
            start = block.fresh_start if incremental else 0
            layers = (antennas.index(new),)
            grant.allocations.append(
                Allocation(
                    block,
                    placement.choice.bits_per_symbol,
                    layers,
                    start,
                    elements=self._elements(code_rate),
                )
            )
        return grant


class AntennaChase(AntennaScheduling):
    """Each failed block is repeated on its own antenna."""

    def _rule(self, acked: Sequence[int], naked: Sequence[int]) -> list[Repeat]:
        return [(antenna, antenna, False) for antenna in naked]


class AntennaIr(AntennaScheduling):
    """Each failed block gets more redundancy on its own antenna."""

    def _rule(self, acked: Sequence[int], naked: Sequence[int]) -> list[Repeat]:
        return [(antenna, antenna, True) for antenna in naked]
