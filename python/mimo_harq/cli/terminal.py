# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands show: progress on standard error, results on standard output."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from ..link.results import FORMAT_VERSION, RunResult


def reserve_stdout() -> None:
    """Keeps standard output for Python. GNU Radio logs there, and would corrupt JSON or a pipe."""
    sys.stdout = os.fdopen(os.dup(1), "w", errors="replace")
    os.dup2(2, 1)


def console(stderr: bool = False) -> Console:
    # Users' file names and scheme names are text, not markup.
    terminal = Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    if not terminal.is_terminal:
        terminal.width = 160
    return terminal


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps({"version": FORMAT_VERSION} | result, allow_nan=False), flush=True)


class ProgressBar:
    """It draws only when called, so it needs no thread. Without a Progress it does nothing."""

    def __init__(self, progress: Progress | None, total: int | None) -> None:
        self._update: Callable[..., None] = lambda **_: None
        if progress is not None:
            self._update = partial(
                progress.update, progress.add_task("", total=total), refresh=True
            )

    def show(self, completed: int, note: str) -> None:
        self._update(completed=completed, description=note)

    def advance(self, amount: int) -> None:
        self._update(advance=amount)

    def restart(self, note: str, total: int) -> None:
        self._update(completed=0, total=total, description=note)


@contextmanager
def progress_bar(total: int | None) -> Iterator[ProgressBar]:
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield ProgressBar(None, total)
        return
    note = TextColumn("{task.description}", markup=False)
    columns = BarColumn(bar_width=20), TaskProgressColumn(), TimeElapsedColumn(), note
    with Progress(
        *columns, console=terminal, auto_refresh=False, transient=True, redirect_stdout=False
    ) as progress:
        yield ProgressBar(progress, total)


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for heading in headings:
        table.add_column(heading, overflow="fold", justify="right" if table.columns else "left")
    return table


def print_summary(result: RunResult, stderr: bool) -> None:
    statistics, show = result.statistics, console(stderr).print
    speed = f", {result.realtime_factor:.2f} x real time" if result.realtime_factor else ""
    lost = [user.lost_pdus for user in result.users if user.lost_pdus is not None]
    fate = "Sent" if result.blind and not lost else "Delivered"
    losses = f", and lost {sum(lost):,} PDUs" if sum(lost) else ", and lost none" * bool(lost)
    show(f"{fate} {result.payload_bytes:,} bytes{losses}")
    show(
        f"{'Data rate' if fate == 'Sent' else 'Goodput'} {result.goodput_bps / 1e6:.2f} Mb/s, "
        f"{result.spectral_efficiency:.2f} bits per data element"
    )
    show(f"{statistics.frames:,} frames ({result.air_time_s:.3f} s on the air{speed})")
    table = new_table("Layer", "Initial BLER", "Retransmissions", "Dropped", "Usual MCS")
    for layer, stream in sorted(statistics.streams.items()):
        bler = f"{stream.first_error_rate:.1%}" if stream.first_tries and fate != "Sent" else "-"
        counts = str(stream.retransmissions), str(stream.dropped)
        table.add_row(str(layer), bler, *counts, stream.usual_mcs or "-")
    show(table)
    is_by_design = result.link.scheme == "auto" and not (result.blind or any(lost))
    if is_by_design and statistics.first_error_rate > 0.2:
        show("A high initial BLER loses no data: auto picks an aggressive MCS, and adds IR.")
    show(f"Frames missed: {statistics.missed_frames}, reports lost: {statistics.lost_reports}")
    if result.radio:
        show("Radio: " + ", ".join(f"{name} {value:g}" for name, value in result.radio.items()))
    for index, user in enumerate(result.users):
        if len(result.users) > 1:
            show(f"User {index}: {user.payload_bytes:,} bytes, {user.lost_pdus or 0} PDUs lost")
        if user.sent_sha256:
            show(f"SHA-256 sent     {user.sent_sha256}")
        if user.received_sha256:
            match = "  (match)" if user.received_sha256 == user.sent_sha256 else ""
            show(f"SHA-256 received {user.received_sha256}{match}")
