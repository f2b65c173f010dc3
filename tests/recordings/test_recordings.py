# SPDX-License-Identifier: GPL-3.0-or-later
import json
import shutil

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.delivery.sources import IteratorSource
from gnuradio.mimo_harq.flowgraphs.recorder import Recorder
from gnuradio.mimo_harq.flowgraphs.transfers import Transfer
from gnuradio.mimo_harq.flowgraphs.watching import Watcher
from gnuradio.mimo_harq.recordings.outputs import Output
from support.command import addresses, background, error_line, finish, random_file, run, run_json


def record(folder, sending="", air=""):
    sent, (near, far, feedback) = random_file(folder, 60_000), addresses(3)
    link = "--rate 3.84M --antennas 2x3"
    with (
        background(
            "rx", link, f"--samples-in {far} --feedback {feedback} --record", folder / "air"
        ) as rx,
        background("channel", link, air, f"--samples-in {near} --samples-out {far}"),
    ):
        run("tx", link, sending, f"--samples-out {near} --feedback {feedback} --input", sent)
        finish(rx)
    return folder


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    return record(tmp_path_factory.mktemp("recording"))


def replayed(folder, *arguments):
    run("rx --output", folder / "out", *arguments)
    return (folder / "out").read_bytes()


def copy_with(recorded, folder, change=lambda facts: None):
    shutil.copy(recorded / "air.sigmf-data", folder / "é b.sigmf-data")
    document = json.loads((recorded / "air.sigmf-meta").read_text())
    change(document["global"])
    (folder / "é b.sigmf-meta").write_text(json.dumps(document), "utf-16")
    return folder / "é b.sigmf-meta"


@pytest.mark.parametrize("name", ["air", "air.sigmf-meta", "air.sigmf-data"])
def test_sigmf_by_any_of_its_names(recorded, tmp_path, name):
    assert replayed(tmp_path, "--replay", recorded / name) == (recorded / "sent").read_bytes()


def test_16_bit_sigmf(tmp_path):
    # Adaptation leaves blocks and headers so near their thresholds that rounding could fail one.
    record(tmp_path, "--scheme mmarq --modulation qpsk --code-rate 0.5", "--channel awgn --snr 25")
    meta = copy_with(tmp_path, tmp_path, lambda facts: facts.update({"core:datatype": "ci16_le"}))
    parts = np.fromfile(tmp_path / "air.sigmf-data", np.float32)
    (8000 * parts).astype("<i2").tofile(meta.with_suffix(".sigmf-data"))
    assert replayed(tmp_path, "--replay", meta) == (tmp_path / "sent").read_bytes()


def test_raw_files(recorded, tmp_path):
    sent = (recorded / "sent").read_bytes()
    samples = np.fromfile(recorded / "air.sigmf-data", np.complex64)
    samples.tofile(tmp_path / "all.cf32")
    assert replayed(tmp_path, "--rate 3.84M --antennas 2x3 --replay", tmp_path / "all.cf32") == sent
    separate = []
    for antenna in range(3):
        samples[antenna::3].tofile(tmp_path / f"{antenna}.cf32")
        separate += "--replay", tmp_path / f"{antenna}.cf32"
    assert replayed(tmp_path, "--rate 3.84M --antennas 2x3", *separate) == sent


def test_a_recording_that_stops_short_is_no_whole_file(recorded, tmp_path):
    data = copy_with(recorded, tmp_path).with_suffix(".sigmf-data")
    data.write_bytes(data.read_bytes()[:2_000_003])
    assert "samples ended" in error_line(
        "rx --replay", data, "--output", tmp_path / "out", status=1
    )
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda facts: facts.update({"core:datatype": "ru8"}), "its samples are real"),
        (lambda facts: facts.update({"core:num_channels": 2}), "has 2 antennas"),
        (lambda facts: facts["core:extensions"][0].update(version="2.0.0"), "this release reads 1"),
        (lambda facts: facts.clear(), "not SigMF metadata"),
    ],
)
def test_faults_in_the_metadata_are_named(recorded, tmp_path, change, cause):
    assert cause in error_line("rx --replay", copy_with(recorded, tmp_path, change))


@pytest.mark.parametrize("command", ["loopback", "simulate"])
def test_frame_log_and_saved_channel(tmp_path, command):
    options = "--frames 100 --channel eva --snr 30 --scheme mmarq --log log --save-channel seen.npz"
    [result] = run_json(command, options, cwd=tmp_path)
    lines = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    sent = [block for line in lines if line["event"] == "sent" for block in line["blocks"]]
    assert sum(block["transmission"] > 1 for block in sent) == result["retransmissions"]
    assert [line["frame"] for line in lines if line["event"] == "received"][:100] == list(
        range(100)
    )
    assert np.load(tmp_path / "seen.npz")["h"].shape[1:] == (25, 2, 2)
    [again] = run_json(
        "simulate --frames 100 --snr 30 --scheme mmarq --channel seen.npz", cwd=tmp_path
    )
    assert again["spectral_efficiency"] == pytest.approx(result["spectral_efficiency"], rel=0.2)


def test_a_recorder_that_lags_still_gets_the_end(monkeypatch, tmp_path):
    work, sent = Recorder.work, bytes(range(200)) * 20
    monkeypatch.setattr(
        Recorder, "work", lambda self, inputs, _: work(self, [x[:1] for x in inputs], None)
    )
    transfer = Transfer(LinkConfig(rate="1.92M"), ChannelConfig(), Watcher(60))
    transfer.loopback([IteratorSource(iter([sent]))], [Output()], None, tmp_path / "air")
    assert replayed(tmp_path, "--replay", tmp_path / "air") == sent
