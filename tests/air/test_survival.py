# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link keeps in air that is not clean."""

import json
from functools import cache

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from gnuradio.mimo_harq.simulation.runs import Method, Point
from support.command import run
from support.links import measure
from support.signals import full_grant, gaussian, receive, transmit

AIR = {"channel": "eva", "snr": 22, "cfo": 3000, "delay": 777, "csi": "estimated", "seed": 1}


@cache
def goodput(**settings):
    return measure(150, **AIR | settings)["goodput_bps"]


@pytest.mark.parametrize(
    ("antennas", "interference", "share"),
    [
        ("2x2", "tone:10:-1234k", 0.9),
        ("2x2", "tone:0:-3k", 0.85),
        ("1x1", "tone:30:1708k", 0.85),
        ("2x2", "band:-5:300k:500k", 0.8),
        ("2x2", "band:0:-2M:-1M", 0.65),
        ("2x2", "band:20:-3.8M:-2.75M", 0.85),
        ("2x4", "band:10:-2.25M:2.25M", 0.7),
        ("2x2", "band:10:-2.25M:2.25M", 0.4),
        ("2x2", "bursts:10:100u:1.13m", 0.6),
        ("2x2", "bursts:25:2u:370u", 0.75),
        ("2x2", "tone:10:611k + bursts:10:100u:1.13m", 0.6),
    ],
)
def test_interference(antennas, interference, share):
    assert goodput(antennas=antennas, interference=interference) > share * goodput(
        antennas=antennas
    )


@pytest.mark.parametrize(
    ("fault", "share"),
    [("image:-15", 0.95), ("mirror", 0.97), ("phase-noise:10", 0.85), ("gain-steps:6:1.7m", 0.8)],
)
def test_front_end_faults(fault, share):
    assert goodput(front_end=fault) > share * goodput()


@pytest.mark.parametrize("settings", [{"scheme": "mmarq"}, {"detector": "near-ml"}])
def test_other_schemes_and_detectors_gain_too(settings):
    jammed = settings | {"antennas": "2x4", "interference": "band:5:-2.25M:2.25M"}
    assert goodput(**jammed) > 5 * goodput(**jammed, rejection=False)


def test_the_reported_sinr_is_that_of_optimum_combining():
    """Winters 1984: h^H R^-1 h, for an emitter that NumPy adds."""
    rng, link = np.random.default_rng(3), LinkConfig(antennas="1x4")
    h, g = gaussian(rng, (2, 4))
    sent = transmit(link, [full_grant(link, rng, frame) for frame in range(40)])
    noise, count = 0.25**2 / 10, sent.shape[1]
    heard = h[:, None] * sent + g[:, None] * gaussian(rng, count, 300 * noise)
    detections = receive(link, (heard + gaussian(rng, (4, count), noise)).astype(np.complex64))
    optimum = 10 * h.conj() @ np.linalg.solve(np.eye(4) + 300 * np.outer(g, g.conj()), h)
    found_db = np.mean([each.post_sinr_db for each in detections[-8:]])
    # Estimating h and R costs the difference.
    assert -0.3 < 10 * np.log10(optimum.real) - found_db < 2


def test_auto_drops_a_layer_and_takes_it_back():
    link, clean = LinkConfig(precoding=False), ChannelConfig(channel="awgn", snr=20)
    jammed = ChannelConfig(channel="awgn", snr=20, interference="band:10:-2.25M:2.25M")
    loop, layers = Point(link, clean, Method(frames=300)).new_loop(), []
    while grant := loop.next_grant():
        if grant.frame in (50, 150):
            air = jammed if grant.frame == 50 else clean
            loop._paths[0][0]._channel = _core.ChannelModel(channel_spec(link, air))
        layers.append(grant.layers)
        loop.send(grant)
    assert [set(layers[a:b]) for a, b in ((0, 50), (90, 150), (200, 300))] == [{2}, {1}, {2}]


def test_the_report_and_the_log_say_what_is_in_the_air(tmp_path):
    options = "--frames 60 --snr 20 --interference band:0:0.5M:1.5M --front-end mirror --log log"
    result = run("loopback --json", options, cwd=tmp_path)
    [band] = json.loads(result.stdout)["interference"]["bands"]
    assert (band["low_hz"], band["high_hz"]) == pytest.approx((0.5e6, 1.5e6), abs=0.25e6)
    assert b"limited by interference" in result.stderr
    assert b"mirrored" in result.stderr
    lines = map(json.loads, (tmp_path / "log").read_text().splitlines())
    *_, last = (line for line in lines if line["event"] == "received")
    assert last["mirrored"]
    assert last["interference_db"][18] > 20 > 6 > last["interference_db"][3]
