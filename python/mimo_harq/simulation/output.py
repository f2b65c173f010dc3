# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures and their curves."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from ..optional import need

Series = Mapping[str, tuple[Sequence[float], Sequence[float]]]

MARKERS = "os^vDP*Xh<>"


def new_figure(panels: int = 1) -> tuple[Any, list[Any]]:
    figure = need("matplotlib.figure", "python3-matplotlib").Figure(
        figsize=(5.5 * panels + 0.5, 4.2), dpi=90, layout="constrained"
    )
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def draw(axes: Any, series: Series, x_label: str, y_label: str, log: bool = False) -> None:
    """Curves whose name starts with "capacity" are dashed. A log axis leaves zeros out."""
    for index, (name, (x, y)) in enumerate(series.items()):
        kept = [(a, b) for a, b in zip(x, y, strict=True) if b > 0 or not log]
        style = {"marker": MARKERS[index % len(MARKERS)], "markersize": 4}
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


def render(figure: Any, image_format: str = "png") -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format)
    return image.getvalue()
