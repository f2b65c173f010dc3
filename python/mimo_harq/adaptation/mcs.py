# SPDX-License-Identifier: GPL-3.0-or-later
"""Modulation and coding schemes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .. import _core
from ..config.adaptation import MODULATIONS
from ..config.link import LinkSettings
from ..records import Code

MIN_PAYLOAD_BYTES = 24
"""Delivery's headers take 14."""
MODULATION_NAMES = {1: "BPSK", 2: "QPSK", 4: "16-QAM", 6: "64-QAM", 8: "256-QAM", 10: "1024-QAM"}


@dataclass(frozen=True, slots=True)
class Mcs:
    bits_per_symbol: int
    code_rate: float
    """CRCs count as information. Below 1/3, coded bits repeat."""
    code: int = Code.TURBO

    def payload_bytes(self, symbols: int) -> int:
        """The transport block that this many symbols carry."""
        bits = int(symbols * self.bits_per_symbol * self.code_rate)
        size = _core.fitting_payload_bytes(bits, self.code)
        return size if size > MIN_PAYLOAD_BYTES else MIN_PAYLOAD_BYTES


# About 1 dB apart where a link spends its time.
_CODE_RATES = {
    2: (1 / 32, 1 / 16, 0.09, 1 / 8, 0.16, 0.2, 1 / 4, 0.3, 0.36, 0.43, 1 / 2, 0.58, 0.66, 3 / 4),
    4: (0.37, 0.43, 1 / 2, 0.56, 0.62, 0.68, 3 / 4),
    6: (0.48, 0.53, 0.58, 0.63, 0.68, 0.73, 0.78, 0.83),
    8: (0.62, 0.66, 0.7, 0.74, 0.78, 0.82, 0.86, 0.9),
    10: (0.75, 0.78, 0.81, 0.85, 0.89, 0.92),
}

MCS_TABLE = tuple(Mcs(bits, rate) for bits, rates in _CODE_RATES.items() for rate in rates)

# The first three are the paper's, and the last four are assumed.
ZHENG_TABLE = (
    *(Mcs(2, rate) for rate in (1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4)),
    *(Mcs(4, rate) for rate in (1 / 2, 3 / 4)),
)


def mcs_table(config: LinkSettings, frame_version: int = 1) -> Sequence[Mcs]:
    """The chosen table, held to a fixed modulation or code rate if the settings name one.

    A receiver that reads only version 1 may lack 1024-QAM, so it gets that only by name.
    """
    most_bits = 8 if frame_version == 1 and config.modulation == "auto" else 10
    return [
        replace(mcs, code=config._code_number)
        for mcs in _rates(config)
        if mcs.bits_per_symbol <= most_bits
    ]


def _rates(config: LinkSettings) -> Sequence[Mcs]:
    table = MCS_TABLE if config.mcs_table == "fine" else ZHENG_TABLE
    modulations = (
        [MODULATIONS[config.modulation]] if config.modulation != "auto" else list(_CODE_RATES)
    )
    if config.code_rate:
        return [Mcs(bits, config.code_rate) for bits in modulations]
    if config.modulation == "auto":
        return table
    [bits] = modulations
    return [Mcs(bits, rate) for rate in _CODE_RATES[max(bits, 2)]]
