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
    code_blocks, block_bits = _core.code_blocks(payload_bytes)
    deviations = NormalDist().inv_cdf((1 - error_rate) ** (1 / code_blocks))
    curves = _curves()[mcs]
    return float(
        np.interp(
            math.log(block_bits),
            [math.log(curve["block_bits"]) for curve in curves],
            [curve["median_db"] + deviations * curve["spread_db"] for curve in curves],
        )
    )
