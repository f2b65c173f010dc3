# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's results do not depend on its threads."""

import os
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.benchmarks.many_cores import finish_time
from gnuradio.mimo_harq.benchmarks.receivers import looped_grants
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.blocks.signal_path import demodulator, detector
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.channels.models import channel_spec
from gnuradio.mimo_harq.delivery.sources import IteratorSource, generated_pdus
from gnuradio.mimo_harq.flowgraphs.supervision import running
from gnuradio.mimo_harq.flowgraphs.transfers import Transfer
from gnuradio.mimo_harq.flowgraphs.watching import Watcher
from gnuradio.mimo_harq.recordings.outputs import Output
from gnuradio.mimo_harq.simulation.runs import Method, Point
from support.command import run_json
from support.signals import transmit


@pytest.mark.parametrize(
    ("settings", "air"),
    [
        ({"antennas": "4x4", "rate": "15.36M"}, {"channel": "eva", "doppler": 70, "snr": 12}),
        ({"code": "ldpc", "scheme": "mmarq"}, {"snr": 25, "interference": "bursts:10:100u:1.13m"}),
        ({"detector": "mmse-pic", "frame_version": 1}, {"interference": "band:0:-2M:-1M"}),
    ],
)
def test_every_detection_is_the_same_on_any_number_of_threads(settings, air):
    link, channel = LinkConfig(**settings), ChannelConfig(**air)
    loop, grants = Point(link, channel, Method(frames=40)).new_loop(), []
    while grant := loop.next_grant():
        grants.append(grant)
        loop.send(grant)
    heard = _core.ChannelModel(channel_spec(link, channel)).propagate(transmit(link, grants))

    def detections(threads):
        own = link._detector_settings()
        own.threads = threads
        detector = _core.FrameDetector(own)
        frames = _core.Demodulator(link._frame_format(), threads=threads).demodulate(heard)
        return [
            (d.outcomes, d.post_sinr_db, d.information, d.late_blocks, d.hit_symbols)
            for d in map(detector.detect, frames)
        ]

    alone = detections(1)
    assert {ack for outcomes, *_ in alone for *_, ack, _ in outcomes} == {False, True}
    assert detections(2) == detections(16) == alone


def test_a_live_link_gives_the_same_figures_with_a_pool():
    first, second = (
        run_json(f"loopback --frames 100 --antennas 4x4 --threads {n}")[0] for n in (1, 8)
    )
    assert first | {"realtime_factor": 0} == second | {"realtime_factor": 0}


def test_blocks_that_help_each_other_detect_the_same():
    """Failing blocks slow the detector, so the demodulator waits for it and takes its tasks."""
    link = LinkConfig(antennas="4x4", rate="15.36M", iterations=12)
    channel = ChannelConfig(channel="awgn", snr=6.25)
    alone, helped = (outcomes_as_blocks(replace(link, threads=n), channel) for n in (1, 2))
    assert {ack for outcomes in alone for *_, ack, _ in outcomes} == {False, True}
    assert helped == alone


def outcomes_as_blocks(link, channel):
    graph, outcomes = gr.top_block(), []
    sink, stages = MessageBlock("harq_receiver"), (demodulator(link), detector(link))
    sink.add_input(
        "detections", lambda message: outcomes.append(_core.detection_of(message).outcomes)
    )
    heard = _core.ChannelModel(channel_spec(link, channel)).propagate(
        transmit(link, looped_grants(link))
    )
    source = _core.make_sample_loop(heard, heard.shape[1])
    connect_ports(graph, link.rx_antennas, source, stages[0])
    graph.msg_connect(stages[0], "frames", stages[1], "frames")
    graph.msg_connect(stages[1], "detections", sink, "detections")
    with running(graph):
        assert sink.stopped.wait(100)
    return outcomes


def test_the_prediction_waits_for_the_slowest_thread():
    assert finish_time([3, 1, 1, 1], 1) == 6
    np.testing.assert_allclose([finish_time([3, 1, 1, 2], n) for n in (2, 4)], [4, 3], atol=1e-4)


@pytest.mark.skipif(
    len(os.sched_getaffinity(0)) < 2 or os.sched_getscheduler(0) != os.SCHED_OTHER,
    reason="needs two cores and the usual policy",
)
def test_a_loopback_schedules_its_own_threads_and_leaves_the_callers_alone():
    def scheduling():
        return len(os.sched_getaffinity(0)), os.sched_getscheduler(0)

    before, seen = scheduling(), set()

    def watch(end):
        end.observers.append(lambda _: seen.add(scheduling()))

    transfer = Transfer(LinkConfig(rate="1.92M"), ChannelConfig(), Watcher(10), loggers=[watch])
    transfer.loopback([IteratorSource(generated_pdus(0))], [Output()], 10)
    assert seen == {(before[0] // 2, os.SCHED_BATCH)}
    assert scheduling() == before
