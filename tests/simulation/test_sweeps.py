# SPDX-License-Identifier: GPL-3.0-or-later
import json
import math
import subprocess
import sys

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, plot_results, simulate, to_dataframe
from scipy.special import erfcinv
from support.command import ROOT, error_line, run, run_json

LINK = LinkConfig(rate="1.92M", scheme="mmarq")
QUICK = {"frames": 100, "csi": "perfect", "workers": 1}
COMMAND = "simulate --rate 1.92M --scheme mmarq --csi perfect --frames 100 --workers 1"
UNCODED = """
from gnuradio.mimo_harq import Allocation, Code, Grant, Scheme

class Uncoded(Scheme):
    class Options:
        size: int = 100

    def __init__(self, config, harq):
        super().__init__(config, harq)
        self.entity = harq.new_entity()

    def plan(self):
        size = self.options.size
        block = self.entity.retransmission() or self.entity.new_block(size, Code.UNCODED)
        return Grant(1, [Allocation(block, 2, elements=4 * size + 12)] if block else [])

    def observe(self, grant, report):
        pass
"""


def test_each_point_is_what_its_settings_give_alone():
    sweep = {"doppler": [5, 200], ("modulation", "code_rate"): "qpsk/0.5,16qam/0.75"}
    table = to_dataframe(simulate(LINK, snr="5,15", sweep=sweep, **QUICK))
    assert list(table.doppler) == [5] * 4 + [200] * 4
    assert list(table.code_rate) == [0.5, 0.5, 0.75, 0.75] * 2
    link = LinkConfig(rate="1.92M", scheme="mmarq", modulation="16qam", code_rate=0.75)
    [alone] = simulate(link, ChannelConfig(doppler=200, snr=15), **QUICK)
    assert table.goodput_bps.iloc[-1] == alone["goodput_bps"] > 0


def test_the_search_finds_the_snr_of_theory_for_each_value_of_an_own_option(tmp_path):
    (scheme := tmp_path / "uncoded.py").write_text(UNCODED)
    link = LinkConfig(antennas="1x1", rate="1.92M", scheme=str(scheme), max_retransmissions=0)
    options = {"snr": [6, 14], "sweep": {"size": [25, 100]}, "frames": 600}
    for result in simulate(
        link, ChannelConfig(channel="awgn"), find_snr="bler=0.3", **QUICK | options
    ):
        bit_error_rate = 1 - 0.7 ** (1 / (8 * result["size"] + 24))
        assert result["target"]["reached"]
        assert result["snr_db"] == pytest.approx(
            10 * math.log10(2 * erfcinv(2 * bit_error_rate) ** 2), abs=0.3
        )


def test_a_target_out_of_reach_is_said_to_be():
    result = run(COMMAND, "--json --snr -10,-9 --find-snr goodput_bps=5M")
    assert not json.loads(result.stdout)["target"]["reached"]
    assert b"does not cross" in result.stderr


def test_an_error_free_run_has_no_spread():
    link = LinkConfig(
        rate="1.92M", scheme="mmarq", modulation="qpsk", code_rate=0.5, frame_version=1
    )
    [result] = simulate(link, ChannelConfig(channel="awgn", snr=30), **QUICK | {"frames": 200})
    assert result.interval("goodput_bps") == pytest.approx([result["goodput_bps"]] * 2, rel=0.002)


def test_stored_results_plot_as_fresh_ones_do(tmp_path):
    sweep = "--channel tdl-c --sweep delay-spread=100ns:300ns:100ns --sweep detector=zf,mmse"
    results = run_json(COMMAND, sweep, "--doppler 100 --jsonl r.jsonl --csv r.csv", cwd=tmp_path)
    for name in ("r.jsonl", "r.csv"):
        [axes] = plot_results(tmp_path / name, y="goodput").axes
        assert [bars.get_label() for bars in axes.containers] == ["zf", "mmse"]
        line, _, [bars] = axes.containers[1]
        assert line.get_xdata() == pytest.approx([100, 200, 300])
        assert 1e6 * line.get_ydata() == pytest.approx([r["goodput_bps"] for r in results[1::2]])
        assert 1e6 * bars.get_segments()[0][:, 1] == pytest.approx(
            results[1]["intervals"]["goodput_bps"]
        )
    run("plot r.csv --plot r.svg --plot-x detector --plot-y ber", cwd=tmp_path)
    assert b"Bit error rate" in (tmp_path / "r.svg").read_bytes()
    (tmp_path / "cut.jsonl").write_text((tmp_path / "r.jsonl").read_text()[:-9])
    assert "whole results" in error_line("plot cut.jsonl --plot r.png", cwd=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sweep": {"dopler": "1,2"}}, "did you mean doppler"),
        ({"sweep": {"doppler": "1,9000"}}, "doppler: 9000 is not between"),
        ({"sweep": {"doppler": []}}, "the list is empty"),
        ({"sweep": {"modulation/code_rate": "qpsk"}}, "not 2 values"),
        ({"sweep": {"seed": "0:999:1", "doppler": "0:999:1"}}, "at most 100000 points"),
        ({"sweep": {"Doppler": "1", "doppler": "2"}}, "swept twice"),
        ({"sweep": {"layers": "1,3"}}, "too few antennas"),
        ({"find_snr": "ber=2"}, "no SNR gives"),
    ],
)
def test_a_wrong_sweep_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        simulate(LINK, **arguments)


def test_a_wrong_axis_is_named_before_the_sweep(tmp_path):
    assert "unknown column" in error_line(
        "simulate --frames 1e9 --plot p.png --plot-y speed", cwd=tmp_path
    )


def test_the_notebook_runs_to_its_figure(tmp_path):
    pytest.importorskip("nbformat")
    notebook = ROOT / "examples/own_scheme_and_detector.ipynb"
    command = [
        sys.executable,
        "-m",
        "IPython",
        f"--ipython-dir={tmp_path}",
        "-c",
        f"%run '{notebook}'",
    ]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "results.csv").read_text().count("cautious.py,nulling.py") == 4


@pytest.mark.parametrize(
    "text",
    [
        "Version, SNR_dB , goodput_bps,target\n1, 5, 1500.5,\n \n",
        "version\tsnr_db\tgoodput_bps\ttarget\n1\t5\t1500.5\t\n",
        "version;snr_db;goodput_bps;target\r\n1;5;1500,5;\r\n;;;\r\n",
    ],
)
def test_results_as_a_spreadsheet_saves_them(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    assert to_dataframe(tmp_path / "r.csv").to_dict("records") == [
        {"version": 1, "snr_db": 5, "goodput_bps": 1500.5, "target": None}
    ]
    (tmp_path / "r.csv").write_text(text.replace("1500", "#N/A"))
    with pytest.raises(ValueError, match="goodput_bps of result 1 is '#N/A"):
        to_dataframe(tmp_path / "r.csv")
