# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess
import sys

import pytest
from support.command import ROOT, run_json


@pytest.mark.timeout(900)
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_wheel_built_from_a_git_url_runs_outside_the_checkout(tmp_path):
    def call(*command):
        environment = os.environ | {
            "CCACHE_BASEDIR": str(tmp_path),
            "TMPDIR": str(tmp_path),
            "CXX": os.environ.get("CXX", "c++"),
        }
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    call(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    # The same build folder as make's, so that ccache can serve the objects.
    options = "--no-deps", "--config-settings=build-dir=build"
    call("venv/bin/pip", "wheel", *options, f"git+{ROOT.as_uri()}")
    [wheel] = tmp_path.glob("*.whl")
    call("venv/bin/pip", "install", wheel)
    result = json.loads(call("venv/bin/mimo-harq", "loopback", "--frames", "50", "--json"))
    assert result["goodput_bps"] > 0
    assert list(tmp_path.glob("venv/share/gnuradio/grc/blocks/mimo_harq_*.yml"))
    assert not list(tmp_path.glob("venv/lib/*/site-packages/numpy*"))


def test_bench_compares_with_itpp():
    results = {result["name"]: result for result in run_json("bench --quick")}
    assert results["turbo decoding, K=6144"]["peer"] == "IT++"
    assert all(result["value"] > 0 or "%" in result["unit"] for result in results.values())


@pytest.mark.parametrize(
    ("name", "version", "status", "said"),
    [
        ("debian", "13", 0, ""),
        ("debian", "11", 1, "not supported"),
        ("ubuntu", "22.04", 1, "not supported"),
        ("ubuntu", "24.04", 0, "not been tested"),
        ("arch", "", 0, "not been tested"),
    ],
)
def test_the_set_up_says_what_it_supports(tmp_path, name, version, status, said):
    (tmp_path / "release").write_text(f'PRETTY_NAME="A B"\nID={name}\nVERSION_ID="{version}"\n')
    command = [ROOT / "tools/check-system", tmp_path / "release"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, len(result.stderr.splitlines())) == (status, bool(said))
    assert said in result.stderr
