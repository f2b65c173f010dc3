# SPDX-License-Identifier: GPL-3.0-or-later
"""Free-running and blind transmitters."""

import numpy as np
import pytest
import sigmf
from gnuradio import blocks, gr, mimo_harq
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.flowgraphs.supervision import running, wait_until
from support.command import (
    addresses,
    background,
    error_line,
    finish,
    random_file,
    run,
    run_json,
    started,
)
from support.grc import compile_example

LINK = LinkConfig(antennas="1x1", rate="1.92M")


class Buffered(gr.top_block):
    """Its path holds 17 frames."""

    def __init__(self, clock):
        super().__init__()
        [address] = addresses(1)
        self.tx = mimo_harq.transmitter(LINK, "stream", address, clock)
        self.rx = mimo_harq.receiver(LINK, "stream", address)
        self.air = mimo_harq.channel_model(LINK, ChannelConfig(channel="awgn"))
        held = blocks.stream_to_vector(8, 32768), blocks.vector_to_stream(8, 32768)
        self.connect(blocks.null_source(1), self.tx, *held, self.air, self.rx, blocks.null_sink(1))


def test_free_running_goes_through_deep_buffers():
    graph = Buffered("free-running")
    with running(graph):
        assert wait_until(lambda: graph.tx.harq.statistics.frames > 1500, 100)
    statistics = graph.tx.harq.statistics
    assert max(graph.tx.harq._control.link.round_trips) >= 17
    assert graph.tx.harq._control.link.confirmed_bytes > 100 * statistics.frames


def test_starved_lock_step_names_the_setting(monkeypatch):
    graph, warnings = Buffered("lock-step"), []
    monkeypatch.setattr(graph.tx.harq._control, "warn", warnings.append)
    graph.tx.harq._control._timeout_s = 0.05
    with running(graph):
        assert wait_until(lambda: warnings, 100)
    assert "set the clock to free-running" in warnings[0]


@pytest.mark.parametrize(
    ("name", "settings", "told"),
    [
        ("w", "--antennas 4x2 --modulation 64qam --blind-transmissions 2", ""),
        ("w.cs8", "", "--rate 1.92M"),
    ],
)
def test_a_waveform_file_replays(tmp_path, name, settings, told):
    sent = random_file(tmp_path, 30_000)
    run(f"tx --rate 1.92M {settings} --samples-out {name} --input", sent, cwd=tmp_path)
    run(f"rx {told} --replay {name} --output out", cwd=tmp_path)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()
    if not told:
        sigmf.fromfile(tmp_path / name).validate()


def test_a_file_sink_in_grc(tmp_path):
    sent, waveform = random_file(tmp_path, 20_000), tmp_path / "w.cf32"
    with started(
        [
            *compile_example("waveform_file", tmp_path),
            "--input-file",
            sent,
            "--output-file",
            waveform,
        ]
    ) as process:
        finish(process)
    run("rx --antennas 1x1 --replay", waveform, "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()
    assert np.mean(np.fromfile(waveform, np.complex64) == 0) < 0.02


def test_two_blind_transmissions_decode_where_one_does_not(tmp_path):
    options = (
        "loopback --feedback none --channel awgn --snr 0 --input",
        random_file(tmp_path, 50_000),
    )
    [twice] = run_json(*options, "--blind-transmissions 2")
    assert twice["users"][0]["received_sha256"] == twice["users"][0]["sent_sha256"]
    assert b"Delivered 0 bytes" in run(*options, status=1).stdout


def test_blind_between_processes(tmp_path):
    sent, [samples] = random_file(tmp_path, 300_000), addresses(1)
    with background(f"rx --feedback none --samples-in {samples} --output", tmp_path / "out") as rx:
        run(f"tx --feedback none --samples-out {samples} --input", sent)
        finish(rx)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@pytest.mark.parametrize(
    ("options", "cause", "status"),
    [
        ("--samples-out w --feedback tcp://127.0.0.1:1", "with no feedback", 2),
        ("--samples-out 127.0.0.1:5601", "write tcp://", 2),
        ("--samples-out w --scheme mmarq", "would need feedback", 2),
        ("--samples-out full.cf32", "No space left", 1),
        ("--clock timed", "needs the transmitter's radio", 2),
    ],
)
def test_refusals(tmp_path, options, cause, status):
    (tmp_path / "full.cf32").symlink_to("/dev/full")
    assert cause in error_line("tx --frames 99", options, status=status, cwd=tmp_path)
    assert len(list(tmp_path.iterdir())) == 1
