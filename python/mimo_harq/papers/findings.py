# SPDX-License-Identifier: GPL-3.0-or-later
"""What a paper's experiments found, as plain data that can be stored and shown again."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .verdicts import REFUTED, REPRODUCED, UNDECIDED, Estimate

FORMAT_VERSION = 1
Figure = dict[str, Any]


class Claim(NamedTuple):
    claim: str
    paper: str
    accepted: str
    """The paper's range, widened by the tolerance."""
    ours: str
    verdict: str
    calibration: bool
    """A free choice of ours was made to fit it, so it is no evidence."""

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"agrees": {REPRODUCED: True, REFUTED: False}.get(self.verdict)}


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def as_markdown(self) -> str:
        lines = [self.headings, ["---"] * len(self.headings), *self.rows]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def plotted(x: float, y: Estimate | float) -> list[float | None]:
    """A point of a figure: x, y, and the ends of its interval."""
    value, interval = y if isinstance(y, Estimate) else (y, None)
    numbers = x, value, *(interval or (value, value))
    return [float(f"{number:.4g}") if math.isfinite(number) else None for number in numbers]


@dataclass
class Findings:
    name: str
    depth: str
    seed: int
    claims: list[Claim] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    figures: dict[str, Figure] = field(default_factory=dict)

    def all_tables(self) -> dict[str, Table]:
        rows = [
            (*claim[:4], claim.verdict + " (a calibration)" * claim.calibration)
            for claim in self.claims
        ]
        source = "Goal" if self.name == "auto" else "Paper"
        headings = "Claim", source, "Accepted", "Ours (95% interval)", "Verdict"
        return {"claims": Table("Verdicts", headings, rows), **self.tables}

    def counts(self) -> Counter[str]:
        """Of the verdicts, without the calibrations."""
        counts = Counter(dict.fromkeys((REPRODUCED, REFUTED, UNDECIDED), 0))
        counts.update(claim.verdict for claim in self.claims if not claim.calibration)
        return counts

    def as_markdown(self) -> str:
        tables = self.all_tables().values()
        return "\n".join(f"### {table.title}\n\n{table.as_markdown()}\n" for table in tables)

    def as_json(self) -> str:
        """With a line for each claim, table and figure, so that a change reads well in a diff."""

        def entries(named: dict[str, Any]) -> str:
            return ",\n".join(
                f"{json.dumps(key)}: {json.dumps(each)}" for key, each in named.items()
            )

        head = {
            "version": FORMAT_VERSION,
            "name": self.name,
            "depth": self.depth,
            "seed": self.seed,
        }
        claims = ",\n".join(json.dumps(claim._asdict()) for claim in self.claims)
        tables = entries({name: table._asdict() for name, table in self.tables.items()})
        return (
            f'{json.dumps(head)[:-1]},\n"claims": [\n{claims}\n],\n"tables": {{\n{tables}\n}},\n'
            f'"figures": {{\n{entries(self.figures)}\n}}}}\n'
        )

    @classmethod
    def from_json(cls, text: str) -> "Findings":
        stored = json.loads(text)
        if (version := stored.pop("version")) != FORMAT_VERSION:
            raise ValueError(f"version is {version!r}; this release reads {FORMAT_VERSION}")
        stored["claims"] = [Claim(**claim) for claim in stored["claims"]]
        stored["tables"] = {name: Table(**table) for name, table in stored["tables"].items()}
        return cls(**stored)
