# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.papers.findings import Findings
from gnuradio.mimo_harq.papers.lab import Lab
from gnuradio.mimo_harq.papers.verdicts import Estimate, Stated, ratio, verdict
from gnuradio.mimo_harq.papers.waterfalls import Waterfalls
from gnuradio.mimo_harq.simulation.checkpoint import Checkpoint
from gnuradio.mimo_harq.simulation.runs import Method, Point
from gnuradio.mimo_harq.simulation.sweep import Sweeper
from gnuradio.mimo_harq.simulation.workers import worker_pool
from scipy.stats import norm

STATED = Stated("26 to 40%", 26, 40, 3)


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        ((23, 43), "reproduced"),
        ((-100, 333), "undecided"),
        ((20, 30), "undecided"),
        ((10, 22.9), "refuted"),
        ((43.1, 60), "refuted"),
        ((math.nan, math.nan), "undecided"),
        (None, "undecided"),
    ],
)
def test_the_three_verdicts(interval, expected):
    assert verdict(STATED, Estimate(30, interval)) == expected


@pytest.mark.parametrize("batches", [2, 5, 20])
def test_even_at_the_edge_two_runs_hardly_ever_contradict_each_other(batches):
    rng = np.random.default_rng(0)
    verdicts = [
        verdict(STATED, ratio(list(rng.normal(23, 2, batches)), [1] * batches)) for _ in range(2000)
    ]
    assert 2 * verdicts.count("reproduced") * verdicts.count("refuted") / 2000**2 < 0.002


def test_a_crossing_agrees_with_theory_and_its_neighbours_take_the_frames():
    link = LinkConfig(
        antennas="1x1", rate="1.92M", scheme="mmarq", modulation="qpsk", frame_version=1
    )
    method = Method(frames=2000, run_frames=250, csi="perfect", detector_ber=True)
    start = Point(link, ChannelConfig(channel="awgn", snr=6), method)
    with worker_pool(1, None) as pool:
        lab = Lab(Findings("", "full", 0), Sweeper(*pool, Checkpoint(None)), lambda *_: None)
        falls = Waterfalls(lab, "", {"QPSK": start}, "detector_ber", 2e-5)
        [curve] = falls.trace().values()
    low, high = falls.crossing(curve).interval
    assert low < 20 * np.log10(norm.isf(2e-5)) < high < low + 0.6
    assert curve[0]["frames"] == 250
    assert curve[-1]["frames"] == 2000
