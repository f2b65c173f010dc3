# SPDX-License-Identifier: GPL-3.0-or-later
import inspect

import yaml
from gnuradio import mimo_harq
from gnuradio.mimo_harq.cli import _commands

from .command import ROOT


def _own_names(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.mimo_harq")]
    return {name for base in ours for name in vars(base)}


def _signature(member):
    if inspect.isclass(member) and hasattr(member, "__members__"):
        return [f"{name}={each.value}" for name, each in member.__members__.items()]
    if not callable(member):
        return []
    if not inspect.isclass(member):
        return list(inspect.signature(member).parameters)
    arguments = list(inspect.signature(member.__init__).parameters)[1:]
    return arguments + sorted(name for name in _own_names(member) - {*arguments} if name[0] != "_")


def public_names():
    """For each function, class, command and GRC block, the names that it offers."""
    members = {name: getattr(mimo_harq, name) for name in mimo_harq.__all__}
    members |= {f"phy.{name}": getattr(mimo_harq.phy, name) for name in mimo_harq.phy.__all__}
    blocks = [yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.yml"))]
    kinds = {
        "python": {name: _signature(member) for name, member in members.items()},
        "commands": {
            name: [flag for each in command.params for flag in each.opts + each.secondary_opts]
            for name, command in _commands.commands.items()
        },
        "grc": {block["id"]: [each["id"] for each in block["parameters"]] for block in blocks},
    }
    return {kind: {k: " ".join(v) for k, v in names.items()} for kind, names in kinds.items()}
