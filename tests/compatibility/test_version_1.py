# SPDX-License-Identifier: GPL-3.0-or-later
"""What version 1 of each format wrote, and the public names. The files in 1/ never change."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.mimo_harq import LinkConfig, _core
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.feedback.keys import read_key
from gnuradio.mimo_harq.link.receiver import LinkReceiver
from gnuradio.mimo_harq.simulation.checkpoint import Checkpoint
from support import other_end
from support.command import addresses, finish, run, run_json, started
from support.grc import compile_example
from support.signals import gaussian, receive
from support.surface import public_names

STORED = Path(__file__).with_name("1")
PAYLOAD = (STORED / "payload.txt").read_bytes()


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def assert_has_all_of(stored, new):
    """The same keys with the same types, at any depth. Keys may have been added."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_has_all_of(value, new[key])
    elif isinstance(stored, list):
        for pair in zip(stored, new, strict=False):
            assert_has_all_of(*pair)
    elif stored is not None and new is not None:
        assert isinstance(new, str) == isinstance(stored, str)


def test_recorded_frames(tmp_path):
    [result] = run_json("rx --replay", STORED / "frames.sigmf-meta", "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == PAYLOAD
    assert result["retransmissions"] > 0


def test_a_recording_whose_blocks_have_no_margin(tmp_path):
    run("rx --replay", STORED / "marginal.sigmf-meta", "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == PAYLOAD * 8


def test_frames_from_a_transmitter_written_from_the_manual():
    link = LinkConfig(rate="1.92M", link_id=17)
    samples = other_end.frames(PAYLOAD, 17)
    samples += gaussian(np.random.default_rng(0), samples.shape, 1e-4)
    receiver = LinkReceiver(link)
    assert [pdu for each in receive(link, samples) for pdu in receiver.process(each)[0]] == [
        PAYLOAD
    ]
    assert receiver.delivery.intact


def test_a_report():
    data = (STORED / "report.bin").read_bytes()
    message = wire.unpack(data)
    report = message.report
    assert (message.user, message.session, message.serial) == (3, 0xDEADBEEF, 77)
    assert (report.epoch, report.frame, report.acks) == (40000, 513, {200: True, 1: False})
    assert report.post_sinr_db == (12.25, -3)
    assert report.delivery == _core.DeliveryStatus(70000, [(80000, 81000)], True)
    assert (report.layer_order, report.channel_sums) == ((1, 0), (3, 0.25))
    assert (report.linear_sinr_db, report.alone_sinr_db) == ((1.5, 2), (4, 8))
    np.testing.assert_array_equal(report.channel, [[[63.5 - 1j, 0.5j]]])
    assert (report.information, report.late_acks) == ({1: 0.93}, (9,))
    assert message.settings == tuple(LinkConfig()._shared_settings().values())[:10]
    assert wire.pack(message) == data


def test_a_configuration_with_every_key(tmp_path):
    [result] = run_json("simulate --config", STORED / "link.toml", "--log", tmp_path / "log")
    assert (result["antennas"], result["snr_db"], result["frames"]) == ("2x2", 12, 100)
    assert_has_all_of(lines(STORED / "simulation.jsonl")[0], result)
    for entry in lines(STORED / "log.jsonl"):
        logged = (each for each in lines(tmp_path / "log") if each["event"] == entry["event"])
        assert_has_all_of(entry, next(logged))


def test_the_results_of_a_live_run():
    assert_has_all_of(lines(STORED / "loopback.jsonl"), run_json("loopback --frames 20"))


def test_a_channel_and_betas():
    options = "--rate 1.92M --scheme eigenmode --coding uncoded --snr 25 --frames 50"
    files = "--channel", STORED / "channel.npz", "--beta-file", STORED / "beta.json"
    assert run_json("loopback", options, *files)[0]["payload_bytes"] > 0


def test_a_checkpoint(tmp_path):
    (path := tmp_path / "checkpoint").write_bytes(
        stored := (STORED / "checkpoint.jsonl").read_bytes()
    )
    [tally] = Checkpoint(path)._tallies.values()
    assert sum(batch["frames"] for batch in tally.batches) == 100
    run("simulate --frames 20 --checkpoint", path)
    assert path.read_bytes().startswith(stored)


def test_the_tutorials_scheme_in_the_loopback_example(tmp_path):
    scheme = {"scheme": repr(str(STORED / "cautious.py"))}
    command = compile_example("loopback", tmp_path, STORED / "examples", link=scheme)
    files = "--input-file", STORED / "payload.txt", "--output-file", tmp_path / "out"
    with started([*command, *files, "--feedback-address", *addresses(1)]) as process:
        finish(process)
    assert (tmp_path / "out").read_bytes() == PAYLOAD


def test_a_key():
    assert read_key(STORED / "link.key").public.decode() in (STORED / "link.key").read_text()


@pytest.mark.parametrize("kind", ["python", "commands", "grc"])
def test_no_public_name_has_gone(kind):
    now = public_names()[kind]
    for owner, names in json.loads((STORED / "names.json").read_text())[kind].items():
        kept = [name for name in now[owner].split() if name in names.split()]
        assert sorted(kept) == sorted(names.split()), owner
        # LinkConfig takes only keywords.
        assert kind != "python" or owner == "LinkConfig" or kept == names.split(), (
            f"the order of {owner}'s arguments"
        )
