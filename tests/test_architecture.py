# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports point one way: each folder may use only those before it."""

import ast
import re
from graphlib import TopologicalSorter

from support.command import ROOT

CPP_ORDER = [
    *("support", "mimo", "coding", "fec", "transport", "control", "grid", "estimation", "ofdm"),
    *("combining", "link", "channel", "simulation", "delivery", "feedback", "blocks"),
]
PYTHON_ORDER = [
    *("_core", "version", "errors", "optional", "records", "plug_ins", "config", "phy", "samples"),
    *(
        "channels",
        "delivery",
        "feedback",
        "adaptation",
        "mac",
        "schemes",
        "link_config",
        "link",
        "duplex",
    ),
    *(
        "recordings",
        "simulation",
        "radio",
        "display",
        "blocks",
        "standalone",
        "grc_dialogs",
        "flowgraphs",
    ),
    *("self_test", "papers", "benchmarks", "cli", "__init__"),
]


def assert_ordered(uses, order):
    """`uses` has, for each file as a tuple of names, those that it imports."""
    assert len(uses) > 100
    backward = [
        (user, used)
        for user, all_used in uses.items()
        for used in all_used
        if order.index(used[0]) > order.index(user[0])
    ]
    assert not backward
    TopologicalSorter(uses).prepare()


def test_cpp_includes():
    uses = {}
    for path in (ROOT / "lib").glob("*/**/*.*"):
        names = re.findall(r'^#include "(.*)"', path.read_text(), re.M)
        uses[path.relative_to(ROOT / "lib").parts] = {tuple(name.split("/")) for name in names}
    assert_ordered(uses, CPP_ORDER)


def test_python_imports():
    package, uses = ROOT / "python/mimo_harq", {}
    for path in package.rglob("*.py"):
        own = path.relative_to(package).with_suffix("").parts
        uses[own] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = own[: -node.level]
                names = [node.module] if node.module else [alias.name for alias in node.names]
                uses[own] |= {(*base, *name.split(".")) for name in names}
    assert_ordered(uses, PYTHON_ORDER)
