# SPDX-License-Identifier: GPL-3.0-or-later
"""Lin and Martin: "Hybrid ARQ for Non-Orthogonal Space-Time Block Codes"."""

import math
from dataclasses import dataclass

from ... import _core
from ...config.link import LinkSettings
from ...config.parsing import Integer, OneOf, ZeroIsAuto, boolean
from ...config.settings import scheme_setting
from ...mac.processes import HarqProcesses
from ...records import Allocation, Code, Grant, Reception, Report
from ..base import Scheme

PACKET_BYTES = 133
"""1080 bits, less the CRC-16."""
MAX_TRANSMISSIONS = 4
_BITS_PER_SYMBOL = {"bch2": 1, "bch4": 2}


class StbcHarq1(Scheme):
    """Every transmission is the same, and the stored ones act as more receive antennas."""

    @dataclass(frozen=True, kw_only=True)
    class Options:
        stbc: str = scheme_setting(
            "rs-16-3",
            OneOf(_core.SPACE_TIME_CODES, "space-time code"),
            f"One of {', '.join(_core.SPACE_TIME_CODES)}.",
        )
        packets: int = scheme_setting(
            0, ZeroIsAuto(Integer(0, 400)), "1080-bit packets under each ACK; auto fills the frame."
        )
        cyclic_shift: bool = scheme_setting(
            False, boolean, "Turn each repeat by a symbol, for slow fading."
        )

    options: Options

    reception = Reception.INDEPENDENT
    alternates = False

    def __init__(self, config: LinkSettings, harq: HarqProcesses) -> None:
        super().__init__(config, harq)
        harq.max_retransmissions = min(harq.max_retransmissions, MAX_TRANSMISSIONS - 1)
        # Two antennas can only have Alamouti's code.
        self._code = (
            Code.ALAMOUTI
            if config.tx_antennas in (2, 3) and self.options.stbc == "rs-16-3"
            else Code.named(self.options.stbc)
        )
        self._layers = 2 if self._code == Code.ALAMOUTI else 4
        if config.tx_antennas < self._layers:
            raise ValueError(f"the code {self.options.stbc} needs {self._layers} transmit antennas")
        fitting = config.data_elements(self._layers) // _core.space_time_elements(
            self._code, PACKET_BYTES
        )
        self._packets = self.options.packets or min(fitting, 400)
        if not 1 <= self._packets <= fitting:
            raise ValueError(
                f"a frame has room for {fitting} packets of the code {self.options.stbc}"
            )
        self._entity = harq.new_entity()

    def plan(self) -> Grant:
        grant = Grant(self._layers, reception=self.reception)
        packets = min(self._packets, math.ceil(self.harq.backlog_bytes() / PACKET_BYTES))
        if block := self._entity.retransmission() or self._entity.new_block(
            packets * PACKET_BYTES, self._code
        ):
            sent = block.transmissions
            variant = self.alternates * sent % 2 + 2 * self.options.cyclic_shift * sent % 8
            elements = _core.space_time_elements(self._code, len(block.payload))
            bits = _BITS_PER_SYMBOL.get(self.options.stbc[:4], 4)
            grant.allocations.append(
                Allocation(block, bits, tuple(range(self._layers)), variant, elements=elements)
            )
        return grant

    def observe(self, grant: Grant, report: Report) -> None:
        """The rate is fixed."""


class StbcArq(StbcHarq1):
    """Truncated selective ARQ: a transmission that fails is thrown away."""

    reception = Reception.ALONE


class StbcHarq2(StbcHarq1):
    """Systematic and non-systematic words take turns, which makes a longer code of the two."""

    alternates = True
