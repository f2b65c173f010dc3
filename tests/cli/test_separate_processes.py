# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import itertools
import json

import pytest
from support.command import addresses, background, error_line, finish, random_file


def parts(folder, size):
    sent, (near, far, feedback) = random_file(folder, size), addresses(3)
    return sent, {
        "tx": ("tx --json --input", sent, f"--samples-out {near} --feedback {feedback}"),
        "channel": (f"channel --channel eva --doppler 70 --samples-in {near} --samples-out {far}",),
        "rx": ("rx --json --output", folder / "out", f"--samples-in {far} --feedback {feedback}"),
    }


@pytest.mark.parametrize(
    "order", list(itertools.permutations(["tx", "channel", "rx"])), ids="-".join
)
def test_three_processes_start_in_any_order(tmp_path, order):
    sent, commands = parts(tmp_path, 300_000)
    with contextlib.ExitStack() as stack:
        processes = {}
        for name in order:
            processes[name] = stack.enter_context(background(*commands[name], "--verbose"))
            assert b"Running" in processes[name].stderr.readline()
        outputs = {name: finish(process) for name, process in processes.items()}
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()
    tx, rx = json.loads(outputs["tx"]), json.loads(outputs["rx"])
    assert tx["users"][0]["sent_sha256"] == rx["users"][0]["received_sha256"]
    assert tx["payload_bytes"] == rx["payload_bytes"] == 300_000
    assert tx["retransmissions"] > 0


@pytest.mark.parametrize(("name", "cause"), [("tx", "no receiver"), ("rx", "no samples came")])
def test_a_peer_that_never_comes(tmp_path, name, cause):
    assert cause in error_line(*parts(tmp_path, 10)[1][name], "--timeout 0.5", status=1)
    assert not list(tmp_path.glob("out*"))
