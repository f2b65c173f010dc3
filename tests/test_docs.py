# SPDX-License-Identifier: GPL-3.0-or-later
import re
import subprocess
import sys

import pytest
from support.command import ROOT, random_file, run
from support.surface import public_names

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def commands_of(page):
    return re.findall(r"^mimo-harq ([^#\n]*)", "".join(blocks(page, "sh")), re.M)


def needs_only_this_host(command):
    """The tutorial and the virtual USRP have tests of their own."""
    return command.startswith(("loopback", "simulate", "calibrate")) and not re.search(
        r"--device|cautious|lab.npz|\.py", command
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_that_is_shown_exists(page):
    offered = public_names()["commands"]
    for command in commands_of(page):
        name, *words = command.split()
        assert {word for word in words if word.startswith("--")} <= {
            "--help",
            *offered[name].split(),
        }


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(map(needs_only_this_host, commands_of(page)))],
    ids=lambda page: page.name,
)
def test_the_commands_run(page, tmp_path):
    random_file(tmp_path, 100_000, "file.bin")
    for command in filter(needs_only_this_host, commands_of(page)):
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
