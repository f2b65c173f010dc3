# SPDX-License-Identifier: GPL-3.0-or-later
"""Any measure of a sweep against anything that it varied."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from ..config.parsing import OneOf
from .output import MARKERS, new_figure
from .results import ERROR_RATES
from .tables import Results, Row, rows_of

_USUAL_MEASURES = "net_efficiency", "first_error_rate"
_IDENTITY = "scheme", "detector", "antennas", "channel", "csi", "snr_db"
_ALIASES = {"snr": "snr_db", "bler": "first_error_rate", "goodput": "goodput_bps"}
_AXES = {
    "snr_db": ("SNR (dB)", 1),
    "goodput_bps": ("Goodput (Mb/s)", 1e-6),
    "spectral_efficiency": ("Bits per data element", 1),
    "net_efficiency": ("Net spectral efficiency (b/s/Hz)", 1),
    "block_efficiency": ("Block bits per data element", 1),
    "first_error_rate": ("Initial block error rate", 1),
    "ber": ("Bit error rate", 1),
    "detector_ber": ("Bit error rate at the detector", 1),
    "mean_delay_s": ("Mean delay (ms)", 1e3),
    "p99_delay_s": ("99th percentile of delay (ms)", 1e3),
    "doppler": ("Doppler (Hz)", 1),
    "delay_spread": ("Delay spread (ns)", 1e9),
    "rate": ("Sample rate (MS/s)", 1e-6),
}


def _text(value: Any) -> str:
    return (f"{value:g}" if isinstance(value, float) else str(value)).replace("$", r"\$")


def _axis(key: str) -> tuple[str, float]:
    return _AXES.get(key, (_text(key.replace("_", " ").capitalize()), 1))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def column(name: str, known: Sequence[str]) -> str:
    return OneOf(known, "column")(_ALIASES.get(name.strip().lower(), name))


def _label(row: Row, keys: Sequence[str]) -> str:
    def word(key: str) -> str:
        value = row.get(key)
        if key == "snr_db":
            return f"{_text(value)} dB"
        return _text(value) if isinstance(value, str) else f"{_text(key)} {_text(value)}"

    return ", ".join(map(word, keys))


def plot_results(
    results: Results, x: str | None = None, y: str | Sequence[str] | None = None
) -> Any:
    """A Matplotlib figure with a panel for each measure in `y`, with 95% intervals.

    `results` are as for to_dataframe(). `x` is by default the SNR if that varies, and otherwise
    what was swept last. Whatever else varies makes the curves.
    """
    return plot_rows(rows_of(results), x, y)


def plot_rows(rows: list[Row], x: str | None, y: str | Sequence[str] | None) -> Any:
    if not rows:
        raise ValueError("there are no results to plot")
    known = list(dict.fromkeys(key for row in rows for key in row))
    swept = [name for row in rows for name in str(row.get("swept") or "").split()]
    searched = "target_value" in known
    names = [
        key
        for key in dict.fromkeys([*_IDENTITY[:-1], *swept, "snr_db"])
        if not (searched and key == "snr_db")
    ]
    varied = [key for key in names if len({str(row.get(key)) for row in rows}) > 1]
    numeric = [key for key in varied if all(_is_number(row.get(key)) for row in rows)]
    x = (
        column(x, known)
        if x
        else "snr_db"
        if "snr_db" in numeric
        else (numeric or varied or ["snr_db"])[-1]
    )
    # Results of release 1 have no net efficiency.
    usual = [key if key in known else "spectral_efficiency" for key in _USUAL_MEASURES]
    wanted = y.split(",") if isinstance(y, str) else y or (["snr_db"] if searched else usual)
    curves: dict[str, list[Row]] = {}
    for row in rows:
        curves.setdefault(
            _label(row, [key for key in varied if key != x] or ["scheme"]), []
        ).append(row)
    figure, panels = new_figure(len(wanted))
    for axes, name in zip(panels, wanted, strict=True):
        _draw(axes, curves, x, column(name, known))
    fixed = [
        key
        for key in ("antennas", "channel", "snr_db")
        if key in names and key not in varied and rows[0].get(key) is not None
    ]
    knowledge = (
        f", {_text(rows[0]['csi'])} channel knowledge"
        if "csi" in rows[0] and "csi" not in varied
        else ""
    )
    figure.suptitle((_label(rows[0], fixed) + knowledge).strip(", "))
    return figure


def _draw(axes: Any, curves: dict[str, list[Row]], x: str, y: str) -> None:
    (x_label, x_unit), (y_label, y_unit) = _axis(x), _axis(y)
    every = [row for rows in curves.values() for row in rows]
    if not all(row.get(y) is None or _is_number(row[y]) for row in every):
        raise ValueError(f"{y} is not a number that can be plotted")
    numeric = all(_is_number(row.get(x)) for row in every)
    log = y in ERROR_RATES and any(row.get(y) for row in every)
    capacities = set()
    for (name, rows), marker in zip(curves.items(), cycle(MARKERS), strict=False):
        rows = sorted(rows, key=lambda row: row[x]) if numeric else rows
        rows = [row for row in rows if row.get(y) is not None and (row[y] > 0 or not log)]
        places = [x_unit * row[x] if numeric else _text(row.get(x)) for row in rows]
        bars = [
            [
                y_unit * abs(row[y] - end) if _is_number(end := row.get(f"{y}_{side}")) else 0
                for row in rows
            ]
            for side in ("low", "high")
        ]
        style = {
            "marker": marker,
            "markersize": 4,
            "capsize": 2,
            "linestyle": "-" if numeric else "",
        }
        axes.errorbar(
            places, [y_unit * row[y] for row in rows], bars, label=name, elinewidth=0.8, **style
        )
        capacities.add((tuple(places), tuple(row.get("capacity") for row in rows)))
    if y in ("spectral_efficiency", "net_efficiency") and numeric and len(capacities) == 1:
        axes.plot(*capacities.pop(), "k--", label="capacity")
    if log:
        axes.set_yscale("log")
        axes.set_ylim(min(row[y] for row in every if row.get(y)) / 2, 1.3)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
