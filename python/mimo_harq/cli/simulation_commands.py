# SPDX-License-Identifier: GPL-3.0-or-later
"""simulate."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..config.parsing import Integer, assignment
from ..recordings.outputs import Output, output_file
from ..simulation import output
from ..simulation.axes import sweep_points
from ..simulation.checkpoint import Checkpoint
from ..simulation.plots import plot_results
from ..simulation.results import SimulationResult
from ..simulation.runs import Method, Point, measure_run
from ..simulation.search import Target
from ..simulation.sweep import Sweeper
from ..simulation.tables import as_csv
from ..simulation.workers import worker_pool
from .file_conflicts import piped_flags
from .help import SectionedCommand
from .logs import channel_log_option, log_option, loggers
from .options import (
    CHANNEL_SETTINGS,
    LINK_SETTINGS,
    METHOD_SETTINGS,
    Command,
    Parsed,
    build,
    configure,
    json_option,
    setting_options,
    setting_values,
)
from .plot_command import axis_options, plot_format
from .terminal import console, new_table, print_json, progress_bar


def worker_options(command: Command) -> Command:
    for option in (
        click.option(
            "--workers",
            type=Parsed(Integer(1, 1024), "number"),
            help="Processes; all cores by default.",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Use this Dask scheduler's workers."),
        click.option(
            "--checkpoint",
            type=Path,
            metavar="FILE",
            help="Keep finished runs here, and resume from it.",
        ),
    ):
        command = option(command)
    return command


@contextlib.contextmanager
def open_sweeper(options: dict[str, Any]) -> Iterator[Sweeper]:
    checkpoint = Checkpoint(options["checkpoint"])
    with worker_pool(options["workers"], options["scheduler"]) as (executor, slots):
        yield Sweeper(executor, slots, checkpoint)


def _swept(point: Point) -> list[tuple[str, Any]]:
    return [(name, value) for name, value in point.swept if name not in ("scheme", "snr")]


def _row(result: SimulationResult) -> list[str]:
    row, interval = result.as_json(), result.interval("net_efficiency")
    margin = f" \N{PLUS-MINUS SIGN} {interval[1] - row['net_efficiency']:.2f}" if interval else ""
    delay = f"{1e3 * row['p99_delay_s']:.0f}" if row["p99_delay_s"] else "-"
    return [
        row["scheme"],
        *(
            f"{value:g}" if isinstance(value, float) else str(value)
            for _, value in _swept(result._point)
        ),
        f"{row['snr_db']:g}",
        f"{row['goodput_bps'] / 1e6:.2f}",
        f"{row['net_efficiency']:.2f}{margin}",
        f"{row['capacity']:.2f}",
        *(f"{row[key]:.2g}" for key in ("ber", "first_error_rate", "residual_error_rate")),
        delay,
    ]


@click.command(cls=SectionedCommand)
@click.option("--snr", metavar="LIST", help="In dB: 0,10 or 0:20:5, ends included.  [default: 15]")
@click.option("--scheme", metavar="LIST", help="One or more schemes, between commas.")
@click.option(
    "--sweep",
    type=Parsed(assignment, "NAME=LIST"),
    multiple=True,
    help="Vary any setting or scheme option; repeatable. A/B=1/x,2/y moves two together.",
)
@click.option(
    "--find-snr",
    type=Parsed(Target.parse, "MEASURE=VALUE"),
    help="Find the SNR that reaches it, such as first_error_rate=0.1, within any range of --snr.",
)
@click.option("--jsonl", type=Path, metavar="FILE", help="Write the results as JSON Lines.")
@click.option("--csv", type=Path, metavar="FILE", help="Write the results as CSV.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw them: .png, .svg or .pdf.")
@axis_options
@log_option
@channel_log_option
@worker_options
@json_option
@setting_options(
    [n for n in METHOD_SETTINGS + CHANNEL_SETTINGS + LINK_SETTINGS if n not in ("snr", "scheme")]
)
def simulate(**options: Any) -> None:
    """Run a Monte Carlo sweep, on the same schemes and kernels as the live link."""
    values = setting_values(options, unchecked=("snr", "scheme"))
    snrs, schemes = values.pop("snr", None), values.pop("scheme", None)
    base = Point(*configure(values, needs_scheme=False), build(Method, values))
    points, target = sweep_points(base, snrs, schemes, options["sweep"]), options["find_snr"]
    image_format = options["plot"] and plot_format(options["plot"])
    if image_format:
        # Tried first, so that a mistyped axis does not cost the sweep.
        plot_results([SimulationResult(points[0], [], 0)], options["plot_x"], options["plot_y"])
    if options["log"] or options["save_channel"]:
        if len(points) > 1:
            raise click.UsageError(
                "--log and --save-channel follow one run: give one SNR and one scheme"
            )
        with loggers(options, points[0].link) as followers:
            measure_run(points[0].run(0, points[0].method.errors), followers)
    with contextlib.ExitStack() as stack:
        # Opened first, so that a bad path does not cost the sweep.
        files: dict[str, Output] = {
            kind: stack.enter_context(output_file(options[kind]))
            for kind in ("jsonl", "csv", "plot")
            if options[kind]
        }
        results = []
        with (
            open_sweeper(options) as sweeper,
            progress_bar(None if target else sum(p.method.frames for p in points)) as bar,
        ):
            sweeper.on_progress = bar.advance
            for result in sweeper.results(points, target):
                results.append(result)
                if options["as_json"]:
                    print_json(result.as_json())
        if not options["as_json"]:
            headings = (
                "Scheme",
                *(name for name, _ in _swept(points[0])),
                "SNR\ndB",
                "Goodput\nMb/s",
                "Net\nb/s/Hz",
                "Capacity\nb/s/Hz",
                "BER",
            )
            table = new_table(*headings, "Initial\nBLER", "Residual\nBLER", "99% delay\nms")
            for result in results:
                table.add_row(*_row(result))
            console(stderr=bool(piped_flags(options))).print(table)
        writers = {
            "jsonl": lambda: "".join(json.dumps(r.as_json()) + "\n" for r in results).encode(),
            "csv": lambda: as_csv(results),
            "plot": lambda: output.render(
                plot_results(results, options["plot_x"], options["plot_y"]), image_format
            ),
        }
        for kind, file in files.items():
            file.write(writers[kind]())
            file.commit()
