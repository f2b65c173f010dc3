# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C and SIGTERM, sent once each command is at work."""

import os
import pty
import signal
import subprocess
import sys

import pytest
from support.command import addresses, background, finish, run, started

SIGNALS = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["INT", "TERM"])


def stop(process, number, status=1):
    process.send_signal(number)
    process.wait(60)
    return finish(process, status).strip()


def live_commands():
    near, far, feedback = addresses(3)
    return {
        "tx": f"tx --verbose --frames 1G --samples-out {near} --feedback {feedback}",
        "channel": f"channel --verbose --samples-in {near} --samples-out {far}",
        "rx": f"rx --verbose --samples-in {far} --feedback {feedback}",
    }


@SIGNALS
@pytest.mark.parametrize("name", ["tx", "channel", "rx"])
def test_an_end_with_no_peer(name, number):
    with background(live_commands()[name]) as process:
        assert b"Running" in process.stderr.readline()
        # Stopping is how a channel usually ends.
        assert stop(process, number, int(name != "channel")) in (b"", "mimo-harq: interrupted")


@SIGNALS
@pytest.mark.parametrize("name", ["tx", "channel", "rx"])
def test_an_end_in_mid_transfer(name, number):
    commands = live_commands()
    with (
        background(commands["tx"]) as tx,
        background(commands["channel"]) as channel,
        background(commands["rx"], "--output -") as rx,
    ):
        assert rx.stdout.read(10_000)
        victim = {"tx": tx, "channel": channel, "rx": rx}[name]
        assert "Traceback" not in str(stop(victim, number, int(name != "channel")))


@SIGNALS
def test_a_loopback_that_waits_on_a_pipe(number):
    with background("loopback --input - --output -", stdin=subprocess.PIPE) as process:
        process.stdin.write(b"x")
        process.stdin.flush()
        assert process.stdout.read(1) == b"x"
        assert stop(process, number) == "mimo-harq: interrupted"


@SIGNALS
@pytest.mark.parametrize(
    "command", ["simulate --frames 1M --jsonl out", "reproduce kim --full", "curves --output out"]
)
def test_a_long_job_leaves_no_file(tmp_path, command, number):
    screen, terminal = pty.openpty()
    options = {"stderr": terminal, "cwd": tmp_path, "env": os.environ | {"TERM": "xterm"}}
    with background(command, **options) as process, os.fdopen(screen, "rb", 0) as shown:
        os.close(terminal)
        assert shown.read(1), "the progress bar"
        process.send_signal(number)
        assert process.wait(60) == 1
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@SIGNALS
def test_a_benchmark(number):
    with background("bench --json") as process:
        assert process.stdout.readline()
        assert stop(process, number) == "mimo-harq: interrupted"


@SIGNALS
def test_a_command_that_is_still_starting(number):
    command = [sys.executable, "-X", "importtime", "-m", "_mimo_harq_start", "doctor"]
    with started(command, bufsize=0) as process:
        while b"gnuradio" not in process.stderr.readline():
            pass
        process.send_signal(number)
        errors = finish(process, 1)
    assert errors.endswith("mimo-harq: interrupted\n")
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    "trap",
    [
        "os.register_at_fork(before=interrupt)",
        "class Litter:\n    def __del__(self): interrupt()\nLitter()",
    ],
    ids=["fork", "finaliser"],
)
def test_an_interrupt_where_python_discards_exceptions(tmp_path, trap):
    (scheme := tmp_path / "mine.py").write_text(f"""
import os, signal
from gnuradio.mimo_harq import find_scheme
class Mine(find_scheme("mmarq")): pass
def interrupt(): signal.raise_signal(signal.SIGINT)
{trap}
""")
    errors = run("simulate --frames 1G --scheme", scheme, status=1).stderr
    assert errors.strip() == b"mimo-harq: interrupted"
