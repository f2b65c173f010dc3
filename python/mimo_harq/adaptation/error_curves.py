# SPDX-License-Identifier: GPL-3.0-or-later
"""Our decoder's block error rate against SNR, as `mimo-harq curves` measured it."""

import json
import math
from functools import cache
from importlib.resources import files
from statistics import NormalDist

import numpy as np

from .. import _core
from .mcs import Mcs

FORMAT_VERSION = 1
FILE_NAME = "error_curves.json"


@cache
def _curves() -> dict[Mcs, list[dict[str, float]]]:
    """For each MCS, by increasing code block size: P(error) = Q((snr - median) / spread)."""
    table = json.loads((files(__package__) / FILE_NAME).read_text())
    curves: dict[Mcs, list[dict[str, float]]] = {}
    for curve in table["curves"]:
        curves.setdefault(Mcs(curve["bits_per_symbol"], curve["code_rate"]), []).append(curve)
    return curves


def required_snr_db(mcs: Mcs, payload_bytes: int, error_rate: float) -> float:
    """The SNR on a flat channel at which a transport block fails this often."""
    if mcs.bits_per_symbol == 1:
        return required_snr_db(Mcs(2, mcs.code_rate), payload_bytes, error_rate) - 10 * math.log10(
            2
        )
    code_blocks, block_bits = _core.code_blocks(payload_bytes)
    deviations = NormalDist().inv_cdf((1 - error_rate) ** (1 / code_blocks))

    def gap_db(measured: Mcs) -> float:
        curves = _curves()[measured]
        sizes = [math.log(curve["block_bits"]) for curve in curves]
        snrs_db = [curve["median_db"] + deviations * curve["spread_db"] for curve in curves]
        return float(np.interp(math.log(block_bits), sizes, snrs_db)) - _shannon_db(measured)

    if mcs in _curves():
        return _shannon_db(mcs) + gap_db(mcs)
    # Between the measured rates, the gap to Shannon's bound changes slowly.
    near = [other for other in _curves() if other.bits_per_symbol == mcs.bits_per_symbol]
    return _shannon_db(mcs) + float(
        np.interp(mcs.code_rate, [other.code_rate for other in near], list(map(gap_db, near)))
    )


def _shannon_db(mcs: Mcs) -> float:
    return 10 * math.log10(2 ** (mcs.bits_per_symbol * mcs.code_rate) - 1)
