# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 of the frame. The files in 2/ never change."""

import itertools
import json
from pathlib import Path

import numpy as np
from gnuradio.mimo_harq import LinkConfig
from gnuradio.mimo_harq.feedback import wire
from support import lean_end
from support.command import run
from support.signals import gaussian, payloads, receive

STORED = Path(__file__).with_name("2")


def test_recorded_frames(tmp_path):
    out, log = tmp_path / "out", tmp_path / "log"
    run("rx --replay", STORED / "frames.sigmf-meta", "--output", out, "--log", log)
    assert out.read_bytes() == (STORED.with_name("1") / "payload.txt").read_bytes() * 4
    events = [json.loads(line) for line in log.read_text().splitlines()]
    assert sum(each["event"] == "received" for each in events) > 15


def test_a_report_with_advice():
    message = wire.unpack((STORED / "report.bin").read_bytes())
    assert (message.advice, message.report.acks) == ((17.25, 1), {3: True})


def test_frames_from_a_transmitter_written_from_the_manual():
    rng = np.random.default_rng(0)
    shapes = list(itertools.product(range(1, 7), range(4)))
    sent = [[rng.bytes(lean_end.PAYLOAD_BYTES) for _ in range(2)] for _ in shapes]
    samples = np.hstack([lean_end.frame(n, *shape, sent[n]) for n, shape in enumerate(shapes)])
    samples += gaussian(rng, samples.shape, 1e-4)
    assert list(map(payloads, receive(LinkConfig(rate="1.92M"), samples))) == sent
