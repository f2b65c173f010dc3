# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import itertools
import json
import os

import pytest
from support.command import addresses, background, error_line, finish, random_file, run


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
    assert (tx["scheme"], tx["detector"], rx["scheme"]) == ("auto", None, None)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("tx", "no receiver"), ("channel", "no samples passed"), ("rx", "no samples came")],
)
def test_a_peer_that_never_comes(tmp_path, name, cause):
    assert cause in error_line(*parts(tmp_path, 10)[1][name], "--timeout 0.5", status=1)
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("--pilot-spacing 8", "pilot_spacing is 8 at the receiver and 6 here"),
        ("--rate 3.84M", "rate is 3840000 at the receiver and 7680000 here; fft_size is 256"),
        ("--link-id 3", "link_id is 3 at the receiver and 0 here"),
        ("--users 2 --user 1", "a receiver is user 1, but this end serves 1"),
    ],
)
def test_ends_that_are_set_differently_say_how(tmp_path, setting, cause):
    _, commands = parts(tmp_path, 10_000)
    with background(*commands["channel"]), background(*commands["rx"], setting):
        assert cause in error_line(*commands["tx"], status=1)


@contextlib.contextmanager
def restarted_in_mid_transfer(folder, victim):
    """The first receiver writes to a pipe, which holds the transfer until it is read."""
    sent, commands = parts(folder, 1_000_000)
    with contextlib.ExitStack() as stack:
        piped = "rx --timeout 30 --output -", commands["rx"][-1]
        commands["tx"] += ("--timeout 30",)
        processes = {
            name: stack.enter_context(background(*command, bufsize=0))
            for name, command in (commands | {"rx": piped}).items()
        }
        first = b""
        while len(first) < 200_000:
            first += (piece := processes["rx"].stdout.read(4096))
            assert piece
        processes[victim].kill()
        processes[victim].wait()
        processes[victim] = stack.enter_context(
            background(*commands[victim], *["--timeout 30"] * (victim == "rx"))
        )
        yield sent.read_bytes(), first, processes


def test_the_link_resumes_when_the_channel_is_restarted(tmp_path):
    with restarted_in_mid_transfer(tmp_path, "channel") as (sent, first, processes):
        assert first + finish(processes["rx"]) == sent
        finish(processes["tx"])


def test_a_restarted_transmitters_bytes_stay_out_of_the_output(tmp_path):
    with restarted_in_mid_transfer(tmp_path, "tx") as (sent, first, processes):
        output, errors = processes["rx"].communicate(timeout=120)
    assert processes["rx"].returncode == 1
    assert b"started again" in errors
    assert sent.startswith(first + output)


def test_a_receiver_with_no_file_to_keep_whole_follows_a_restarted_transmitter(tmp_path):
    _, commands = parts(tmp_path, 50_000)
    with (
        background(*commands["channel"]),
        background("rx --json --log /dev/stderr", commands["rx"][-1]) as rx,
    ):
        with background("tx --frames 1G", commands["tx"][-1]) as first:
            assert any(b'"ack": true' in line for line in rx.stderr)
            first.kill()
        with background(*commands["tx"]) as second:
            [user] = json.loads(finish(rx))["users"]
            assert user["received_sha256"] == json.loads(finish(second))["users"][0]["sent_sha256"]


def test_a_restarted_receiver_gives_no_partial_file_the_final_name(tmp_path):
    with restarted_in_mid_transfer(tmp_path, "rx") as (_, _, processes):
        assert "PDUs were lost" in finish(processes["rx"], status=1)
        assert "the receiver started again" in finish(processes["tx"], status=1)
    assert not (tmp_path / "out").exists()


def test_a_receiver_that_hears_nothing_keeps_the_old_recording_and_log(tmp_path):
    old = [tmp_path / name for name in ("run.sigmf-data", "run.sigmf-meta", "log")]
    for path in old:
        path.write_text("old")
    options = "--timeout 0.2 --record", tmp_path / "run", "--log", tmp_path / "log"
    assert "no samples came" in error_line(*parts(tmp_path, 1)[1]["rx"], *options, status=1)
    assert [path.read_text() for path in old] == ["old"] * 3


def test_a_recording_on_a_full_disk_is_reported_and_the_file_still_arrives(tmp_path):
    sent, commands = parts(tmp_path, 20_000)
    (tmp_path / "run.sigmf-data").symlink_to("/dev/full")
    with background(*commands["tx"]), background(*commands["channel"]):
        line = error_line(*commands["rx"], "--record", tmp_path / "run", status=1)
    assert line.endswith("run.sigmf-data: No space left on device")
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


def test_one_file_serves_all_three_and_its_faults_are_made_once(tmp_path):
    settings = 'antennas = "2x2"\nrate = "1.92M"\nfeedback_loss = 0.3\nscheme = "mine"\n'
    (tmp_path / "mine.py").write_text(
        "from gnuradio.mimo_harq import find_scheme\nclass Mine(find_scheme('mmarq')): pass"
    )
    (tmp_path / "link.toml").write_text(settings)
    (_, commands), shared = parts(tmp_path, 300_000), ("--config", tmp_path / "link.toml")
    only_here = os.environ | {"MIMO_HARQ_SCHEME_PATH": str(tmp_path)}
    with background(*commands["channel"], *shared), background(*commands["rx"], *shared) as rx:
        sent = json.loads(run(*commands["tx"], *shared, env=only_here).stdout)
        assert json.loads(finish(rx))["scheme"] == "mine"
    assert sent["lost_reports"] / sent["frames"] == pytest.approx(0.3, abs=0.06)
