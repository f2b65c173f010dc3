# SPDX-License-Identifier: GPL-3.0-or-later
import re

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, simulate
from support.command import ROOT, addresses, error_line, finish, random_file, run, run_json, started
from support.grc import compile_example

SCHEME, LEAN_PLAN = re.findall(
    r"```py\w*\n(.*?)```", (ROOT / "docs/writing-a-scheme.md").read_text(), re.S
)


def test_the_tutorials_scheme_runs_by_name_everywhere(tmp_path, monkeypatch):
    assert len(SCHEME.splitlines()) < 50
    (tmp_path / "cautious.py").write_text(SCHEME)
    monkeypatch.setenv("MIMO_HARQ_SCHEME_PATH", str(tmp_path))
    sent, received = random_file(tmp_path, 200_000), tmp_path / "out"

    [result] = run_json("simulate --scheme cautious --frames 200")
    assert (result["scheme"], result["retransmissions"] > 0) == ("cautious", True)

    run("loopback --scheme cautious --input", sent, "--output", received)
    assert received.read_bytes() == sent.read_bytes()

    received.unlink()
    flowgraph = compile_example("loopback", tmp_path, link={"scheme": "'cautious'"})
    with started(
        [
            *flowgraph,
            "--input-file",
            sent,
            "--output-file",
            received,
            "--feedback-address",
            *addresses(1),
        ]
    ) as process:
        finish(process)
    assert received.read_bytes() == sent.read_bytes()


def test_the_tutorials_lean_frames_carry_more(tmp_path):
    (tmp_path / "plain.py").write_text(SCHEME)
    (tmp_path / "lean.py").write_text(SCHEME + LEAN_PLAN)
    plain, lean = run_json("simulate --scheme plain.py,lean.py --frames 200", cwd=tmp_path)
    assert lean["goodput_bps"] > 1.1 * plain["goodput_bps"]


def test_a_broken_scheme_file_is_named(tmp_path):
    for code, cause in (("import nothing_here", "ModuleNotFoundError"), ("x = 1", "one Scheme")):
        (tmp_path / "mine.py").write_text(code)
        assert cause in error_line("loopback --frames 1 --scheme", tmp_path / "mine.py")


def test_an_edited_scheme_is_run_afresh_despite_a_checkpoint(tmp_path, monkeypatch):
    code = """
from dataclasses import replace
from gnuradio.mimo_harq import find_scheme

class Mine(find_scheme("mmarq")):
    def __init__(self, config, harq):
        super().__init__(replace(config, modulation="qpsk", code_rate={}), harq)
"""
    monkeypatch.setenv("MIMO_HARQ_SCHEME_PATH", str(tmp_path))
    link, channel = LinkConfig(scheme="mine", rate="1.92M"), ChannelConfig(channel="awgn")
    for code_rate in (0.6, 0.3, 0.6):
        (tmp_path / "mine.py").write_text(code.format(code_rate))
        [result] = simulate(link, channel, frames=50, checkpoint=tmp_path / "runs")
        assert result["block_efficiency"] == pytest.approx(4 * code_rate, rel=0.1)
    assert len((tmp_path / "runs").read_text().splitlines()) == 3
