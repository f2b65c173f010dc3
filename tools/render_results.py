#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the papers' tables and figures in the docs from the findings stored in docs/results.

A page asks for a table with <!-- results NAME TABLE --> and <!-- end -->. With --check, nothing is
written, and whatever disagrees with the findings is named.
"""

import hashlib
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from gnuradio.mimo_harq.papers.drawing import image_of
from gnuradio.mimo_harq.papers.findings import Findings, Table

ROOT = Path(__file__).resolve().parent.parent
PLACE = re.compile(r"(<!-- results (\S+) (\S+) -->\n).*?(<!-- end -->)", re.S)
PAPERS = {
    "zheng": "Zheng et al., an ARQ process for each antenna",
    "kim": "Kim et al., iterative detection and antenna scheduling",
    "a2ir": "Lucent's A²IR, asynchronous and adaptive IR",
    "carvalho": "de Carvalho and Popovski, ARQ on eigenmodes",
    "lin": "Lin and Martin, HARQ for space-time block codes",
}


def counts(stored: dict[str, Findings]) -> str:
    rows = [
        [f"[{title}](docs/papers/{name}.md)", *map(str, stored[name].counts().values())]
        for name, title in PAPERS.items()
    ]
    return Table("", ("Paper's claims", "Reproduced", "Refuted", "Undecided"), rows).as_markdown()


def headline(stored: dict[str, Findings]) -> str:
    rows = stored["auto"].tables["capacity"].rows
    (ideal, ideal_share), (net, share) = ((rows[i][1].split()[0], rows[i][2]) for i in (1, 4))
    return (
        f"On 4x4 EVA at 70 Hz and 10 dB, `auto` has a `net_efficiency` of **{net} b/s/Hz, {share} "
        "of ergodic capacity**, with estimated\nchannels and all overhead counted. Idealised, with "
        f"a known channel and no overhead, it carries {ideal} bits per data element, "
        f"or {ideal_share}."
    )


def fill(page: str, stored: dict[str, Findings]) -> str:
    def content(place: re.Match[str]) -> str:
        if place[2] == "all":
            text = {"counts": counts, "headline": headline}[place[3]](stored)
        else:
            table = stored[place[2]].all_tables()[place[3]]
            text = f"*{table.title}*\n\n" * (place[3] != "claims") + table.as_markdown()
        return f"{place[1]}\n{text}\n\n{place[4]}"

    return PLACE.sub(content, page)


def render(docs: Path, write: bool) -> Iterator[Path]:
    """Yields each file that disagrees."""
    files = sorted((docs / "results").glob("*.json"))
    stored = {file.stem: Findings.from_json(file.read_text()) for file in files}
    for page in [docs.parent / "README.md", *docs.rglob("*.md")]:
        if (text := fill(page.read_text(), stored)) != page.read_text():
            yield page
            if write:
                page.write_text(text)
    for name, findings in stored.items():
        for figure, data in findings.figures.items():
            # Another Matplotlib draws other bytes, so an image names the data that it shows.
            digest = hashlib.sha256(json.dumps(data).encode()).hexdigest()
            path = docs / "images" / name / f"{figure}.svg"
            if not path.exists() or digest not in path.read_text():
                yield path
                if write:
                    path.parent.mkdir(exist_ok=True)
                    path.write_bytes(image_of(data, "svg", digest))


if __name__ == "__main__":
    checks = "--check" in sys.argv
    stale = list(render(ROOT / "docs", not checks))
    for path in stale:
        print(f"{path.relative_to(ROOT)} {'disagrees with docs/results' if checks else 'written'}")
    sys.exit(checks and bool(stale))
