# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands show: progress on standard error, results on standard output."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from ..link.results import RunResult


def reserve_stdout() -> None:
    """Keeps standard output for Python. GNU Radio logs there, and would corrupt JSON or a pipe."""
    sys.stdout = os.fdopen(os.dup(1), "w", errors="replace")
    os.dup2(2, 1)


def console(stderr: bool = False) -> Console:
    # Users' file names and scheme names are text, not markup.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False), flush=True)


@contextmanager
def progress_bar(total: int | None) -> Iterator[Callable[[int, str], None]]:
    """Yields update(completed, note). It draws only when called, so it needs no thread."""
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield lambda done, note: None
        return
    note_column = TextColumn("{task.description}", markup=False)
    with Progress(
        *(BarColumn(bar_width=20), TaskProgressColumn(), TimeElapsedColumn(), note_column),
        console=terminal,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    ) as progress:
        task = progress.add_task("", total=total)
        yield lambda done, note: progress.update(
            task, completed=done, description=note, refresh=True
        )


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right" if table.columns else "left")
    return table


def print_summary(result: RunResult, stderr: bool) -> None:
    statistics, show = result.statistics, console(stderr).print
    speed = f", {result.realtime_factor:.2f} x real time" if result.realtime_factor else ""
    show(
        f"{result.payload_bytes:,} bytes in {statistics.frames:,} frames "
        f"({result.air_time_s:.3f} s on the air{speed})"
    )
    show(
        f"Goodput {result.goodput_bps / 1e6:.2f} Mb/s, "
        f"{result.spectral_efficiency:.2f} bits per data element"
    )
    table = new_table("Stream", "First-try errors", "Retransmissions", "Dropped", "Usual MCS")
    for layer, stream in sorted(statistics.streams.items()):
        counts = f"{stream.first_error_rate:.1%}", str(stream.retransmissions), str(stream.dropped)
        table.add_row(str(layer), *counts, stream.usual_mcs or "-")
    show(table)
    lost_pdus = f", PDUs lost: {result.lost_pdus}" if result.lost_pdus else ""
    show(
        f"Frames missed: {statistics.missed_frames}, "
        f"reports lost: {statistics.lost_reports}{lost_pdus}"
    )
    if result.sent_sha256:
        show(f"SHA-256 sent     {result.sent_sha256}")
    if result.received_sha256:
        match = "  (match)" if result.received_sha256 == result.sent_sha256 else ""
        show(f"SHA-256 received {result.received_sha256}{match}")
