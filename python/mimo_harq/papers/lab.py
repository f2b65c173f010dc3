# SPDX-License-Identifier: GPL-3.0-or-later
"""What an experiment has to work with."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..simulation.results import SimulationResult
from ..simulation.runs import Point
from ..simulation.sweep import Sweeper
from .findings import Claim, Findings, Table, plotted
from .verdicts import UNDECIDED, Estimate, Stated, gain, verdict

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
Curves = Mapping[str, Iterable[tuple[float, Estimate | float]]]

PER_ELEMENT = "Bits per data element"
_FORMS = {"%": "+.1f", " dB": ".2f"}


def longer(point: Point, scale: int) -> Point:
    """Its runs begin with the same ones, which are not made again."""
    return replace(point, method=replace(point.method, frames=scale * point.method.frames))


@dataclass
class Lab:
    findings: Findings
    sweeper: Sweeper
    on_stage: Callable[[str, int], None]
    """Called with a stage's name and its amount of work."""

    def __post_init__(self) -> None:
        self.seed, self.is_full = self.findings.seed, self.findings.depth == "full"
        self.sweeper.checkpoint.remembers = True

    def by_depth(self, quick: Value, default: Value, full: Value) -> Value:
        return {"quick": quick, "default": default, "full": full}[self.findings.depth]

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

    def table(
        self, name: str, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]
    ) -> None:
        self.findings.tables[name] = Table(title, list(headings), list(map(list, rows)))

    def figure(
        self,
        name: str,
        title: str,
        curves: Curves,
        x_label: str,
        y_label: str,
        log: bool = False,
        marks: Curves | None = None,
    ) -> None:
        """`marks` are the paper's own points."""
        self.findings.figures[name] = {"title": title, "x": x_label, "y": y_label, "log": log} | {
            kind: {label: [plotted(*point) for point in points] for label, points in each.items()}
            for kind, each in (("curves", curves), ("marks", marks or {}))
        }

    def claim(
        self,
        claim: str,
        stated: Stated,
        ours: Estimate,
        unit: str = "",
        form: str = "",
        calibration: bool = False,
        note: str = "",
    ) -> None:
        text = ours.text(unit, form or _FORMS.get(unit, ".4g")) + note
        self.findings.claims.append(
            Claim(
                claim,
                stated.text,
                stated.accepted_text(unit),
                text,
                verdict(stated, ours),
                calibration,
            )
        )

    def settle(
        self, stated: Stated, measure: Callable[[int], Estimate], most: int = 16
    ) -> Estimate:
        """At full depth, `measure` gets twice the frames until the claim is decided, up to `most`
        times as many."""
        ours = measure(scale := 1)
        while self.is_full and scale < most and verdict(stated, ours) == UNDECIDED:
            ours = measure(scale := 2 * scale)
        return ours

    def claim_gain(self, claim: str, stated: Stated, ours: Point, theirs: Point, key: str) -> None:
        def measure(scale: int) -> Estimate:
            results = self.simulate(claim, {0: longer(ours, scale), 1: longer(theirs, scale)})
            return gain(results[0], results[1], key)

        self.claim(claim, stated, self.settle(stated, measure), "%")
