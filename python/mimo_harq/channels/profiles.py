# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels that are given by their power-delay profile."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..config.channel import TAPS, ChannelConfig
from ..config.file import read_text
from ..config.parsing import quantity
from .tdl_tables import TDL_TABLES

LINE_OF_SIGHT_DOPPLER = 0.7
"""Of the largest shift: TR 38.901 clause 7.7.2."""
_DELAY_COLUMNS = {"delay_s": 1.0, "delay_us": 1e-6, "delay_ns": 1e-9}
_NO_TAP = re.compile(r"[\s,;]*($|#(?!N/[AV]|[A-Z/0]+[!?]))|sep=.\s*$")
"""A blank line, a comment or Excel's hint. A spreadsheet's error, such as #N/A, is no comment."""
_MOST_TAPS = 256
_MAX_BYTES = 1 << 20


class Profile(NamedTuple):
    """Its powers add up to 1."""

    delays_s: NDArray[np.float64]
    powers: NDArray[np.float64]
    direct_power: float = 0.0
    """Of a line of sight at the first delay."""


def profile_of(channel: ChannelConfig) -> Profile:
    name = channel.channel
    if name in TDL_TABLES:
        return _standard(name, channel.delay_spread, channel.k_factor)
    taps = _read(Path(name)) if channel._is_file else [each.values for each in TAPS.terms(name)]
    if not 0 < len(taps) <= _MOST_TAPS:
        raise ValueError(f"{name}: a profile has 1 to {_MOST_TAPS} taps, not {len(taps)}")
    delays_s, powers_db = np.array(taps, float).T
    powers = 10 ** ((powers_db - powers_db.max()) / 10)
    return Profile(delays_s - delays_s.min(), powers / powers.sum())


def _standard(name: str, spread_s: float, k_factor_db: float | str) -> Profile:
    delays_text, powers_text, direct_db = TDL_TABLES[name]
    delays, powers_db = (np.array(text.split(), float) for text in (delays_text, powers_text))
    powers, direct = 10 ** (powers_db / 10), 0.0 if direct_db is None else 10 ** (direct_db / 10)
    if not isinstance(k_factor_db, str):
        if direct_db is None:
            raise ValueError(f"k_factor: {name} has no line of sight; tdl-d and tdl-e have")
        # Clause 7.7.6. The delay spread is then normalised anew.
        direct = powers.sum() * 10 ** (k_factor_db / 10)
        shares = powers / (powers.sum() + direct)
        delays /= np.sqrt(shares @ delays**2 - (shares @ delays) ** 2)
    total = powers.sum() + direct
    return Profile(spread_s * delays, powers / total, direct / total)


def _read(path: Path) -> list[tuple[float, ...]]:
    try:
        lines = [
            line for line in read_text(path, _MAX_BYTES).split("\n") if not _NO_TAP.match(line)
        ]
        separator = next((mark for mark in ";\t" if mark in "".join(lines[:1])), ",")
        heading, *rows = csv.reader(lines or [""], delimiter=separator, skipinitialspace=True)
        names = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in heading]
        delay = next((name for name in names if name in _DELAY_COLUMNS), None)
        if delay is None or "power_db" not in names:
            raise ValueError(
                f"its first line must name power_db, and one of {', '.join(_DELAY_COLUMNS)}"
            )
        columns = (names.index(delay), _DELAY_COLUMNS[delay]), (names.index("power_db"), 1)
        if any(len(row) != len(names) for row in rows):
            raise ValueError(f"every line must have {len(names)} values")
        return [
            tuple(unit * quantity(row[i].replace(",", ".")) for i, unit in columns) for row in rows
        ]
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None
