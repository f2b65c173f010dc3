# SPDX-License-Identifier: GPL-3.0-or-later
"""The docs' tables and figures are those of the stored findings."""

import runpy
import shutil

import pytest
from gnuradio.mimo_harq.cli.reproduce_command import PAPERS
from gnuradio.mimo_harq.papers.findings import Findings
from support.command import ROOT

render = runpy.run_path(str(ROOT / "tools/render_results.py"))["render"]


def test_the_docs_agree_with_the_stored_findings():
    assert list(render(ROOT / "docs", False)) == []


def test_a_changed_finding_shows_in_its_page_and_its_figure(tmp_path):
    docs = shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    findings = Findings.from_json((docs / "results/zheng.json").read_text())
    first = findings.claims[0]
    findings.claims[0] = first._replace(verdict="undecided")
    findings.figures["gain"]["title"] = "Another"
    (docs / "results/zheng.json").write_text(findings.as_json())
    assert {path.name for path in render(docs, True)} == {"README.md", "zheng.md", "gain.svg"}
    assert list(render(docs, False)) == []


@pytest.mark.parametrize("name", PAPERS)
def test_each_page_shows_all_that_was_found_at_full_depth(name):
    findings = Findings.from_json((ROOT / f"docs/results/{name}.json").read_text())
    page = (ROOT / "docs" / ("auto.md" if name == "auto" else f"papers/{name}.md")).read_text()
    assert findings.depth == "full"
    assert all(f"<!-- results {name} {table} -->" in page for table in findings.all_tables())
    assert all(f"images/{name}/{figure}.svg" in page for figure in findings.figures)
