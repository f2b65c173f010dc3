# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from .command import ROOT

_HOME = tempfile.TemporaryDirectory()
"""One for all tests, because GRC takes long to fill its cache of block definitions there."""


def grcc(flowgraph, folder):
    environment = os.environ | {
        "GRC_BLOCKS_PATH": str(Path(sys.prefix) / "share/gnuradio/grc/blocks"),
        "HOME": _HOME.name,
    }
    command = [sys.executable, shutil.which("grcc"), "-o", folder, flowgraph]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def compile_example(name, folder, examples=ROOT / "examples", **changes):
    """The command that runs an example. `changes` are parameters by block name."""
    example = yaml.safe_load((examples / f"{name}.grc").read_text())
    for block in example["blocks"]:
        block["parameters"] |= changes.get(block["name"], {})
    path = folder / f"{name}.grc"
    path.write_text(yaml.safe_dump(example, sort_keys=False))
    result = grcc(path, folder)
    if result.returncode:
        raise ValueError(result.stdout + result.stderr)
    return [sys.executable, folder / f"mimo_harq_{name}.py"]
