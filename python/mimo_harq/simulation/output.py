# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as CSV and as pictures."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from ..optional import need
from .results import SimulationResult

Series = Mapping[str, tuple[Sequence[float], Sequence[float]]]

_MARKERS = "os^vDP*Xh<>"


def _flatten(result: SimulationResult) -> dict[str, Any]:
    row = result.as_json()
    for key, interval in row.pop("intervals").items():
        row[f"{key}_low"], row[f"{key}_high"] = interval or (None, None)
    for key, value in row.items():
        if isinstance(value, list):
            row[key] = " ".join(f"{number:.6g}" for number in value)
        elif isinstance(value, str) and value.startswith(tuple("=+-@\t\r")):
            # A spreadsheet would take this file name for a formula.
            row[key] = f"'{value}"
    return row


def as_csv(results: Sequence[SimulationResult]) -> bytes:
    rows, text = list(map(_flatten, results)), io.StringIO()
    writer = csv.DictWriter(text, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(errors="replace")


def new_figure(panels: int = 1) -> tuple[Any, list[Any]]:
    figure = need("matplotlib.figure", "python3-matplotlib").Figure(
        figsize=(5.5 * panels + 0.5, 4.2), dpi=90, layout="constrained"
    )
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def draw(axes: Any, series: Series, x_label: str, y_label: str, log: bool = False) -> None:
    """Curves whose name starts with "capacity" are dashed. A log axis leaves zeros out."""
    for index, (name, (x, y)) in enumerate(series.items()):
        kept = [(a, b) for a, b in zip(x, y, strict=True) if b > 0 or not log]
        style = {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}
        if name.startswith("capacity"):
            style = {"linestyle": "--", "color": "black" if name == "capacity" else None}
        axes.plot(
            [a for a, _ in kept], [b for _, b in kept], label=name.replace("$", r"\$"), **style
        )
    axes.set(xlabel=x_label, ylabel=y_label)
    if log and any(value > 0 for _, y in series.values() for value in y):
        axes.set_yscale("log")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)


def against_snr(results: Sequence[SimulationResult], key: str) -> tuple[list[float], list[float]]:
    return [result.channel.snr for result in results], [result[key] for result in results]


def render(figure: Any, image_format: str = "png") -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format)
    return image.getvalue()


def plot(results: Sequence[SimulationResult], image_format: str) -> bytes:
    """Spectral efficiency against capacity, and first-try errors."""
    curves: dict[str, list[SimulationResult]] = {}
    for result in sorted(results, key=lambda result: result.channel.snr):
        curves.setdefault(result.link.scheme, []).append(result)
    figure, (left, right) = new_figure(2)
    efficiency = {name: against_snr(curve, "spectral_efficiency") for name, curve in curves.items()}
    efficiency["capacity"] = against_snr(curves[results[0].link.scheme], "capacity")
    draw(left, efficiency, "SNR (dB)", "Spectral efficiency (b/s/Hz)")
    errors = {name: against_snr(curve, "first_error_rate") for name, curve in curves.items()}
    draw(right, errors, "SNR (dB)", "First-try error rate", log=True)
    first = results[0].as_json()
    title = f"{first['antennas']}, {first['channel']}, {first['csi']} channel knowledge"
    figure.suptitle(title.replace("$", r"\$"))
    return render(figure, image_format)
