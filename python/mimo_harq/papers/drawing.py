# SPDX-License-Identifier: GPL-3.0-or-later
"""A stored figure as an image."""

import io
import textwrap
from itertools import cycle
from typing import Any

from ..optional import need
from ..simulation.output import MARKERS, new_figure
from .findings import Figure

_DOTS_PER_INCH = 220
"""Which makes a PNG over 1300 pixels wide."""


def image_of(figure: Figure, image_format: str, description: str = "") -> bytes:
    canvas, [axes] = new_figure()
    if "spans" in figure:
        canvas.set_size_inches(10, 2.6)
        _draw_timeline(axes, figure)
    else:
        canvas.set_size_inches(6, 4.8)
        _draw_curves(axes, figure)
    axes.set_title(textwrap.fill(figure["title"], int(11 * canvas.get_figwidth())), fontsize=10)
    # Text stays text in an SVG, and nothing in it depends on the hour.
    style = {"svg.fonttype": "none", "svg.hashsalt": "mimo-harq"}
    metadata = {"Description": description} | ({"Date": None} if image_format == "svg" else {})
    with need("matplotlib", "python3-matplotlib").rc_context(style), io.BytesIO() as image:
        canvas.savefig(image, format=image_format, dpi=_DOTS_PER_INCH, metadata=metadata)
        return image.getvalue()


def _draw_points(axes: Any, label: str, points: list[list[Any]], log: bool, **style: Any) -> None:
    kept = [each for each in points if None not in each and (each[1] > 0 or not log)]
    bars = [
        [max(y - low, 0) for _, y, low, _ in kept],
        [max(high - y, 0) for _, y, _, high in kept],
    ]
    x, y = ([each[axis] for each in kept] for axis in (0, 1))
    axes.errorbar(x, y, bars if any(map(any, bars)) else None, label=label, capsize=2, **style)


def _draw_curves(axes: Any, figure: Figure) -> None:
    log = figure["log"]
    for (label, points), marker in zip(figure["curves"].items(), cycle(MARKERS)):
        style = {"linestyle": "--", "color": "grey"} if "capacity" in label else {"marker": marker}
        _draw_points(axes, label, points, log, markersize=4, elinewidth=0.8, **style)
    for (label, points), marker in zip(figure["marks"].items(), cycle("*PXd")):
        style = {"marker": marker, "color": "black", "linestyle": "", "markerfacecolor": "gold"}
        _draw_points(axes, label, points, log, markersize=10, zorder=5, **style)
    every = [p[1] for kind in ("curves", "marks") for each in figure[kind].values() for p in each]
    if log and (shown := [value for value in every if value]):
        axes.set_yscale("log")
        axes.set_ylim(min(shown) / 3, max(shown) * 3)
    axes.set(xlabel=figure["x"], ylabel=figure["y"])
    axes.grid(alpha=0.3)
    # Below, where it cannot hide a point.
    axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncol=2, frameon=False)


def _draw_timeline(axes: Any, figure: Figure) -> None:
    for first, end, user, row, label, repeated in figure["spans"]:
        style = {"color": f"C{user}", "alpha": 0.7 if repeated else 0.3, "edgecolor": "black"}
        axes.barh(row, end - first, left=first, **style)
        axes.text((first + end) / 2, row, label, ha="center", va="center", fontsize=8, clip_on=True)
    axes.set(xlabel="Slot", ylabel="Code block (CBI)", yticks=range(4), xlim=figure["slots"])
