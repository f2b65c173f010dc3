# SPDX-License-Identifier: GPL-3.0-or-later
import re
import subprocess
import sys

import pytest
from support.command import ROOT, random_file, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


@pytest.mark.parametrize("page", ["README.md", "docs/first-link.md", "docs/simulator.md"])
def test_the_commands_run(page, tmp_path):
    random_file(tmp_path, 100_000, "file.bin")
    commands = re.findall(
        r"^mimo-harq ((?:loopback|simulate) [^#\n]*)", "".join(blocks(page, "sh")), re.M
    )
    assert commands
    for command in commands:
        if "--device" not in command:
            run(command, cwd=tmp_path)


def test_the_python_example_runs(tmp_path):
    [code] = blocks("docs/simulator.md", "python")
    (tmp_path / "example.py").write_text(code)
    printed = subprocess.check_output([sys.executable, tmp_path / "example.py"], text=True)
    low, high = (float(line.split()[1]) for line in printed.splitlines())
    assert 1 < low < high


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text()):
        target = page.parent / name
        assert target.exists(), name
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower(), anchor
