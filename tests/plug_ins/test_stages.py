# SPDX-License-Identifier: GPL-3.0-or-later
"""Detectors, estimators and codes from outside the tree."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, export_frames
from support.command import ROOT, error_line, random_file, run, run_json

DETECTOR = """
import numpy as np
from gnuradio.mimo_harq import Detector, phy

class Mine(Detector):
    successive = {successive}
    def detect(self, y, h, noise_var, bits_per_symbol, prior):
        assert y.shape == h.shape[:2] == (len(y), 2) and len(bits_per_symbol) == h.shape[2]
        llr = phy.detect(y, h, noise_var, bits_per_symbol, {method!r}, prior)
        return {result}
"""
ESTIMATOR = """
import numpy as np
from gnuradio.mimo_harq import Estimator

class Mine(Estimator):
    def estimate(self, y, pilots):
        h = np.ones((len(y), *pilots.shape))
        return {}
"""
RUN = "loopback --frames 300 --rate 1.92M --channel eva --doppler 70"
TUTORIALS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/plug-ins.md").read_text(), re.S)


def detector(folder, method="mmse", result="llr", successive=True):
    (folder / "mine.py").write_text(DETECTOR.format(**locals()))
    return "--detector", folder / "mine.py"


def goodput(*options):
    return run_json(RUN, *options)[0]["goodput_bps"]


@pytest.mark.parametrize(
    ("method", "successive", "built_in", "options"),
    [
        ("mmse", True, "mmse-sic", "--scheme auto"),
        ("mmse", True, "mmse-sic", "--scheme eigenmode"),
        ("mmse", True, "mmse-sic", "--scheme msarq-ic"),
        ("near-ml", False, "near-ml", "--scheme mmarq --passes 3"),
    ],
)
def test_a_detector_that_calls_ours_matches_it(tmp_path, method, successive, built_in, options):
    own = goodput(options, *detector(tmp_path, method, successive=successive))
    assert own == pytest.approx(goodput(options, "--detector", built_in), rel=0.02)


def test_one_that_flips_the_signs_decodes_nothing(tmp_path):
    assert goodput(*detector(tmp_path, result="-llr")) == 0


@pytest.mark.parametrize("command", ["loopback --frames 50", "simulate --frames 50"])
@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ("llr[:, 0]", r"mine.py: ValueError: .* must have the shape \[\d+, 2, \d\]"),
        ("1 / 0", "mine.py, line 10: ZeroDivisionError"),
        ("llr * 1j", "mine.py: TypeError"),
    ],
)
def test_a_detectors_mistake_is_one_line(tmp_path, command, result, cause):
    assert re.search(cause, error_line(command, *detector(tmp_path, result=result)))


@pytest.mark.parametrize(
    ("result", "cause"),
    [("h", "must return h and"), ("h[0], 1", "must have the shape"), ("h, np.nan", "above 0")],
)
def test_an_estimators_mistake_is_one_line(tmp_path, result, cause):
    (tmp_path / "mine.py").write_text(ESTIMATOR.format(result))
    assert cause in error_line("loopback --frames 50 --estimator", tmp_path / "mine.py")


def test_the_tutorials_detector_performs_as_zero_forcing_does(tmp_path):
    (tmp_path / "mine.py").write_text(TUTORIALS[0])
    assert goodput("--detector", tmp_path / "mine.py") > 0.9 * goodput("--detector zf-sic")


def test_the_tutorials_estimator_learns_from_exported_frames(tmp_path):
    (tmp_path / "learned.py").write_text(TUTORIALS[1])
    options = "--rate 1.92M --channel eva --doppler 70 --snr 10"
    run("export --frames 1000 --seed 5", options, "--output", tmp_path / "train.npz")
    own = goodput(options, "--scheme mmarq --estimator", tmp_path / "learned.py")
    assert own > 0.9 * goodput(options, "--scheme mmarq --frame-version 1")


def test_exported_frames_are_their_channel_times_their_symbols_and_unit_noise():
    data = export_frames(LinkConfig(antennas="2x3", modulation="16qam"), ChannelConfig(), 10)
    noise = data["y"] - np.einsum("frlsc,flsc->frsc", data["h"], data["x"])
    assert noise.var() == pytest.approx(1, abs=0.1)
    assert np.all(data["x"][:, data["pilots"] != 0] == data["pilots"][data["pilots"] != 0])


@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="a sanitizer's runtime is loaded")
def test_a_code_built_against_the_installed_package_runs_under_harq(tmp_path):
    source, prefix = ROOT / "examples/repetition_code", f"-DCMAKE_PREFIX_PATH={sys.prefix}"
    for arguments in (["-G", "Ninja", "-S", source, "-B", tmp_path, prefix], ["--build", tmp_path]):
        subprocess.run(["cmake", *arguments], check=True)
    sent, code = random_file(tmp_path, 30_000), ("--code", tmp_path / "librepetition.so")
    options = "--rate 1.92M --channel awgn --snr 5 --modulation qpsk --code-rate 0.9 --scheme mmarq"
    [result] = run_json("loopback", options, *code, "--input", sent, "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()
    assert (result["first_error_rate"] > 0.95, result["dropped"]) == (True, 0)
    # An uncoded bit at 5 dB is wrong 4 times in 100, so 1400 of them need about 4 transmissions.
    [with_harq], [without] = (
        run_json("simulate --frames 200", options, *code, more) for more in ("", "--combining none")
    )
    assert 1.8 * 2 / 6 < with_harq["block_efficiency"] < 1.8 * 2 / 3
    assert without["block_efficiency"] == 0


def test_a_file_that_is_no_code(tmp_path):
    (tmp_path / "x.so").write_text("text")
    assert "x.so" in error_line("loopback --frames 1 --code", tmp_path / "x.so")
