# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess
import sys

import pytest
from support.command import COMMAND, error_line, run


def test_a_sound_installation(monkeypatch):
    monkeypatch.delenv("MIMO_HARQ_SIMD", raising=False)
    output = subprocess.run([COMMAND, "doctor", "--json"], capture_output=True).stdout
    checks = {check["name"]: check for check in map(json.loads, output.splitlines())}
    # The rate depends on how busy the host is.
    del checks["Sustained rate"]
    assert {"NumPy", "pybind11", "GRC blocks", "Vector instructions"} <= checks.keys()
    assert "Radios" not in checks
    assert not any(check["fix"] for check in checks.values())


@pytest.mark.parametrize(
    ("sabotage", "fix"),
    [
        (
            "sys.path[:] = [p for p in sys.path if 'dist-packages' not in p]",
            "--system-site-packages",
        ),
        (
            "import numpy; numpy.__version__ = '9.0'; refuse('numpy.core.multiarray failed')",
            "uninstall numpy",
        ),
        ("refuse('generic_type: referenced unknown base type gr::block')", "pybind11-dev"),
    ],
)
def test_a_broken_installation_gets_its_fix(tmp_path, sabotage, fix):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "def refuse(cause):\n"
        "    class Finder:\n"
        "        def find_spec(self, name, *_):\n"
        "            if name.endswith('mimo_harq._core'): raise ImportError(cause)\n"
        "    sys.meta_path.insert(0, Finder())\n" + sabotage
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert fix in run("doctor", status=1, env=environment).stdout.decode()
    assert fix in error_line("loopback --frames 1", status=1, env=environment)


def test_grc_starts_the_editor_with_this_python_and_the_blocks(tmp_path):
    editor = tmp_path / "gnuradio-companion"
    editor.write_text(
        "import os, sys\n"
        "sys.exit('|'.join([sys.prefix, os.environ['GRC_BLOCKS_PATH'], sys.argv[1]]))"
    )
    editor.chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "DISPLAY": ":0"}
    words = run("grc", editor, status=1, env=environment).stderr.decode().strip().split("|")
    assert words == [sys.prefix, f"{sys.prefix}/share/gnuradio/grc/blocks", str(editor)]
