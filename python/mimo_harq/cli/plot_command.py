# SPDX-License-Identifier: GPL-3.0-or-later
"""plot."""

from pathlib import Path

import click

from ..config.parsing import OneOf
from ..recordings.outputs import output_file
from ..simulation.output import render
from ..simulation.plots import plot_rows
from ..simulation.tables import rows_of
from .options import Command


def plot_format(path: Path) -> str:
    return OneOf(("png", "svg", "pdf"), "plot format")(path.suffix[1:])


def axis_options(command: Command) -> Command:
    about = (
        "The plot's measures, a panel for each.  [default: spectral_efficiency,first_error_rate]"
    )
    command = click.option("--plot-y", metavar="LIST", help=about)(command)
    about = "The plot's x axis; by default the SNR, or what is swept."
    return click.option("--plot-x", metavar="NAME", help=about)(command)


@click.command()
@click.argument("results", type=Path, nargs=-1, required=True)
@click.option(
    "--plot", "image", type=Path, required=True, metavar="FILE", help="To a .png, .svg or .pdf."
)
@axis_options
def plot(results: tuple[Path, ...], image: Path, plot_x: str | None, plot_y: str | None) -> None:
    """Draw results that simulate has stored, as JSON Lines or CSV."""
    kind, rows = plot_format(image), [row for path in results for row in rows_of(path)]
    with output_file(image) as file:
        file.write(render(plot_rows(rows, plot_x, plot_y), kind))
        file.commit()
