# SPDX-License-Identifier: GPL-3.0-or-later
"""reproduce."""

from importlib import import_module
from pathlib import Path
from typing import Any

import click

from ..config.parsing import OneOf
from ..papers.drawing import image_of
from ..papers.findings import Findings
from ..papers.lab import Lab
from ..simulation.output import new_figure
from .options import Parsed, json_option, seed_option
from .simulation_commands import open_sweeper, worker_options
from .terminal import console, new_table, print_json, progress_bar

PAPERS = ("zheng", "kim", "a2ir", "carvalho", "lin", "auto")


@click.command(epilog=f"PAPER is one of {', '.join(PAPERS)}.")
@click.argument("paper", type=Parsed(OneOf(PAPERS, "paper"), "paper"))
@click.option("--quick", is_flag=True, help="Under a minute: rough figures, and few verdicts.")
@click.option("--full", is_flag=True, help="To the paper's depth, in up to a core-hour.")
@click.option(
    "--output",
    type=Path,
    metavar="FOLDER",
    help="For the figures and tables.  [default: reproduce-PAPER]",
)
@seed_option
@worker_options
@json_option
def reproduce(paper: str, quick: bool, full: bool, **options: Any) -> None:
    """Run a paper's experiments, and give a verdict on each of its claims."""
    if quick and full:
        raise click.UsageError("give either --quick or --full")
    new_figure()
    folder = options["output"] or Path(f"reproduce-{paper}")
    folder.mkdir(parents=True, exist_ok=True)
    findings = Findings(paper, "quick" if quick else "full" if full else "default", options["seed"])
    with open_sweeper(options) as sweeper, progress_bar(None) as bar:
        sweeper.on_progress = bar.advance
        import_module(f"..papers.{paper}", __package__).reproduce(
            Lab(findings, sweeper, bar.restart)
        )
    (folder / "results.json").write_text(findings.as_json())
    (folder / "results.md").write_text(findings.as_markdown())
    for name, figure in findings.figures.items():
        (folder / f"{name}.png").write_bytes(image_of(figure, "png"))
    if options["as_json"]:
        for claim in findings.claims:
            print_json({"name": paper, "seed": findings.seed, **claim.as_json()})
        return
    show = console().print
    for title, headings, rows in findings.all_tables().values():
        table = new_table(*headings)
        for row in rows:
            table.add_row(*row)
        show(f"\n{title}", table, sep="\n")
    show(f"Figures and tables are in {folder}")
