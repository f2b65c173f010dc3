# SPDX-License-Identifier: GPL-3.0-or-later
"""Each code's block error rate against SNR, as `mimo-harq curves` measured it."""

import json
import math
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np

from ..config.file import read_text
from ..config.parsing import plain_name
from ..plug_ins.codes import libraries
from ..records import Code, code_blocks, code_for
from .mcs import Mcs

FORMAT_VERSION = 1
Curves = dict[tuple[int, float], list[dict[str, float]]]


def _read_curves(file: Path) -> Curves:
    curves: Curves = {}
    try:
        table = json.loads(read_text(file, 1 << 22))
        if table["version"] != FORMAT_VERSION:
            raise ValueError(
                f"version is {table['version']!r}; this release reads {FORMAT_VERSION}"
            )
        for row in table["curves"]:
            curve = {key: float(row[key]) for key in ("block_bits", "median_db", "spread_db")}
            curves.setdefault((int(row["bits_per_symbol"]), float(row["code_rate"])), []).append(
                curve
            )
    except (KeyError, TypeError):
        raise ValueError(f"{file}: not a file from mimo-harq curves") from None
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    return curves


@cache
def _curves(code: int, bits_per_symbol: int) -> dict[float, list[dict[str, float]]]:
    """By code rate, and then by increasing code block size: P(error) = Q((snr - median) / spread).

    A library's curves lie beside it. Where a code has none, the turbo code's stand in.
    """
    if code in libraries:
        file = libraries[code].with_suffix(".json")
    else:
        file = Path(__file__).with_name("curves") / f"{plain_name(Code(code).name)}.json"
    measured = _read_curves(file) if file.exists() else {}
    own = {rate: each for (bits, rate), each in sorted(measured.items()) if bits == bits_per_symbol}
    if not own and code == Code.TURBO:
        raise ValueError(f"no modulation has {bits_per_symbol} bits per symbol")
    return own or _curves(Code.TURBO, bits_per_symbol)


def required_snr_db(mcs: Mcs, payload_bytes: int, error_rate: float) -> float:
    """The SNR on a flat channel at which a transport block fails this often."""
    if mcs.bits_per_symbol == 1:
        as_qpsk = replace(mcs, bits_per_symbol=2)
        return required_snr_db(as_qpsk, payload_bytes, error_rate) - 10 * math.log10(2)
    blocks, block_bits, _ = code_blocks(
        payload_bytes, code_for(mcs.code, payload_bytes, 8 * payload_bytes / mcs.code_rate)
    )
    deviations = NormalDist().inv_cdf((1 - error_rate) ** (1 / blocks))
    measured = _curves(mcs.code, mcs.bits_per_symbol)

    def gap_db(code_rate: float) -> float:
        curves = measured[code_rate]
        sizes = [math.log(curve["block_bits"]) for curve in curves]
        snrs_db = [curve["median_db"] + deviations * curve["spread_db"] for curve in curves]
        bound_db = _shannon_db(Mcs(mcs.bits_per_symbol, code_rate))
        return float(np.interp(math.log(block_bits), sizes, snrs_db)) - bound_db

    if mcs.code_rate in measured:
        return _shannon_db(mcs) + gap_db(mcs.code_rate)
    # Between the measured rates, the gap to Shannon's bound changes slowly.
    return _shannon_db(mcs) + float(
        np.interp(mcs.code_rate, list(measured), list(map(gap_db, measured)))
    )


def _shannon_db(mcs: Mcs) -> float:
    return 10 * math.log10(2 ** (mcs.bits_per_symbol * mcs.code_rate) - 1)
