# SPDX-License-Identifier: GPL-3.0-or-later
"""What an experiment has to work with, and the form of what it finds."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ..simulation.intervals import Interval
from ..simulation.output import Series, draw, new_figure, render
from ..simulation.results import SimulationResult
from ..simulation.runs import Point
from ..simulation.sweep import Sweeper

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    agrees: bool | None
    """None where the paper gives nothing to compare, or this depth cannot tell."""


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass
class Lab:
    depth: str
    """quick, default or full."""
    seed: int
    sweeper: Sweeper
    on_stage: Callable[[str, int], None]
    """Called with a stage's name and its amount of work."""
    claims: list[Claim] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    figures: dict[str, bytes] = field(default_factory=dict)

    def by_depth(self, quick: Value, default: Value, full: Value) -> Value:
        return {"quick": quick, "default": default, "full": full}[self.depth]

    def simulate(self, stage: str, points: Mapping[Key, Point]) -> dict[Key, SimulationResult]:
        self.on_stage(stage, sum(point.method.frames for point in points.values()))
        return dict(zip(points, self.sweeper.sweep(list(points.values())), strict=True))

    def compute(
        self, stage: str, function: Callable[..., Value], calls: Mapping[Key, Iterable[Any]]
    ) -> dict[Key, Value]:
        """function(*arguments) for each entry, on the workers."""
        self.on_stage(stage, len(calls))
        futures = {
            key: self.sweeper.executor.submit(function, *arguments)
            for key, arguments in calls.items()
        }
        results = {}
        for key, future in futures.items():
            results[key] = future.result()
            self.sweeper.on_progress(1)
        return results

    def figure(
        self, name: str, title: str, series: Series, x_label: str, y_label: str, log: bool = False
    ) -> None:
        figure, [axes] = new_figure()
        draw(axes, series, x_label, y_label, log)
        axes.set_title(title, fontsize=10)
        self.figures[name] = render(figure)

    def claim(self, claim: str, paper: str, ours: str, agrees: bool | None) -> None:
        self.claims.append(Claim(claim, paper, ours, agrees if agrees is None else bool(agrees)))

    def claim_gain(
        self, claim: str, paper: Interval | None, gain: tuple[float, Interval | None]
    ) -> None:
        """A ratio of throughputs. It agrees if its interval meets the paper's range of percent."""
        low, high = (100 * (end - 1) for end in gain[1] or (gain[0], gain[0]))
        stated = f"{paper[0]:g} to {paper[1]:g}%" if paper else "-"
        self.claim(
            claim, stated, percent_gain(gain), paper and low <= paper[1] and paper[0] <= high
        )

    def all_tables(self) -> list[Table]:
        verdicts = {True: "yes", False: "no", None: "-"}
        rows = [(*claim[:3], verdicts[claim.agrees]) for claim in self.claims]
        headings = "Claim", "Paper", "Ours (95% interval)", "Agree"
        return [Table("The paper's claims", headings, rows), *self.tables]

    def as_markdown(self) -> str:
        parts = []
        for title, headings, rows in self.all_tables():
            lines = [headings, ["---"] * len(headings), *rows]
            parts += [f"### {title}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        return "\n\n".join([*parts, *self.notes]) + "\n"


def percent_gain(gain: tuple[float, Interval | None]) -> str:
    ratio, interval = gain
    ends = f" ({100 * (interval[0] - 1):.1f} to {100 * (interval[1] - 1):.1f})" if interval else ""
    return f"{ratio - 1:+.1%}{ends}"


def with_interval(result: SimulationResult, key: str, form: str = ".2f") -> str:
    interval = result.interval(key)
    ends = f" ({interval[0]:{form}} to {interval[1]:{form}})" if interval else ""
    return f"{result[key]:{form}}{ends}"
