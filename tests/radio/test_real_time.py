# SPDX-License-Identifier: GPL-3.0-or-later
"""Timed bursts, gaps and the real-time transmitter, without a clock."""

import threading
import time
from collections import deque

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, mimo_harq
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.blocks.bursts import OpenBurst
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.delivery.sources import IteratorSource, generated_pdus
from gnuradio.mimo_harq.flowgraphs.supervision import running, wait_until
from gnuradio.mimo_harq.link.real_time import RealTimeTransmitter
from gnuradio.mimo_harq.link.receiver import LinkReceiver
from gnuradio.mimo_harq.simulation.air import SubcarrierAir
from support.signals import full_grant, transmit

LINK = LinkConfig(rate="1.92M", scheme="mmarq")


def run_slots(round_trip, slots=1500, lost=()):
    transmitter, receiver = (
        RealTimeTransmitter(LINK, [IteratorSource(generated_pdus(0))], 1),
        LinkReceiver(LINK),
    )
    encoder, detector = (
        _core.FrameEncoder(LINK._frame_format()),
        _core.FrameDetector(LINK._detector_settings()),
    )
    air, returning = SubcarrierAir(LINK, ChannelConfig(channel="awgn"), perfect=True), deque()
    for slot in range(slots):
        while returning and returning[0][0] <= slot:
            transmitter.receive(returning.popleft()[1])
        [frame] = air.carry(encoder.encode(transmitter.grant_for_slot(slot)))
        if slot not in lost:
            returning.append((slot + round_trip, receiver.process(detector.detect(frame))[1]))
    return transmitter, receiver


@pytest.mark.parametrize("round_trip", [3, 12, 50])
def test_processes_follow_the_round_trip_and_keep_the_air_busy(round_trip):
    transmitter, receiver = run_slots(round_trip)
    assert set(transmitter.round_trips) == {round_trip}
    assert transmitter.users[0].most_processes == 2 * round_trip
    assert transmitter.statistics.lost_reports == 0
    assert receiver.delivery.delivered_bytes > 0.75 * run_slots(3)[1].delivery.delivered_bytes


def test_a_lost_frame_costs_that_frame_and_no_more():
    lost = range(100, 1400, 20)
    transmitter, receiver = run_slots(7, lost=lost)
    assert transmitter.statistics.lost_reports == len(lost)
    clean = run_slots(7)[1].delivery.delivered_bytes
    assert receiver.delivery.delivered_bytes > clean * (1 - 1.5 * len(lost) / 1500)


def test_frames_time_out_when_no_later_report_comes():
    transmitter, _ = run_slots(7, 300, lost=range(200, 300))
    assert len(transmitter.users[0].in_flight) <= 16


class Collector(MessageBlock):
    def __init__(self):
        super().__init__("collector")
        self.detections = []
        self.add_input("in", lambda message: self.note(_core.detection_of(message)))

    def note(self, detection):
        if detection.heard:
            self.detections.append(
                (detection.frame, [outcome[3] for outcome in detection.outcomes])
            )


def detect(link, source, real_time=False):
    graph, collector = gr.top_block(), Collector()
    demodulator, detector = mimo_harq.demodulator(link, real_time), mimo_harq.detector(link)
    graph.connect(source, demodulator)
    graph.msg_connect(demodulator, "frames", detector, "frames")
    graph.msg_connect(detector, "detections", collector, "in")
    graph.run()
    return demodulator, collector


def test_a_receiver_that_is_behind_sheds_the_oldest_frames_and_says_so(capfd):
    link, rng = LinkConfig(antennas="1x1"), np.random.default_rng(0)
    source = blocks.vector_source_c(
        transmit(link, [full_grant(link, rng, n) for n in range(60)])[0]
    )
    source.set_min_output_buffer(0, 1 << 20)
    demodulator, collector = detect(link, source, real_time=True)
    assert collector.detections == [(59, [True])]
    assert demodulator.counters()["shed_frames"] >= 59
    assert "sheds frames" in "".join(capfd.readouterr())


def test_the_frame_that_an_overflow_cuts_is_dropped_and_the_next_is_read():
    link, rng = LinkConfig(antennas="1x1"), np.random.default_rng(0)
    samples = transmit(link, [full_grant(link, rng, frame) for frame in range(8)])[0]
    cut = 2 * 7680 + 3000
    tags = [
        gr.python_to_tag(
            {
                "offset": offset,
                "key": pmt.intern("rx_time"),
                "value": pmt.PMT_NIL,
                "srcid": pmt.PMT_F,
            }
        )
        for offset in (0, cut)
    ]
    source = blocks.vector_source_c(np.delete(samples, slice(cut, cut + 20011)), tags=tags)
    demodulator, collector = detect(link, source)
    assert collector.detections == [(frame, [True]) for frame in (0, 1, 5, 6, 7)]
    assert (demodulator.counters()["overflows"], demodulator.gaps()) == (1, [cut])


class TaggedSink(gr.sync_block):
    def __init__(self):
        super().__init__("tagged_sink", [np.complex64], None)
        self.samples, self.tags, self.ended = [], [], threading.Event()

    def work(self, inputs, _):
        self.tags += self.get_tags_in_window(0, 0, len(inputs[0]))
        self.samples += list(inputs[0])
        return len(inputs[0])

    def stop(self):
        self.ended.set()
        return True


def test_bursts_are_whole_tagged_on_the_first_antenna_and_on_the_grid_of_samples():
    link, start_s = LinkConfig(guard=200), 1_700_000_000.0
    graph, sinks = gr.top_block(), [TaggedSink(), TaggedSink()]
    graph.tx = mimo_harq.transmitter(
        link, "stream", "tcp://127.0.0.1:*", clock=lambda: start_s + time.monotonic()
    )
    graph.connect(blocks.null_source(1), graph.tx)
    for antenna, sink in enumerate(sinks):
        graph.connect((graph.tx, antenna), blocks.head(gr.sizeof_gr_complex, 3 * 7804), sink)
    with running(graph):
        assert all(sink.ended.wait(60) for sink in sinks)
    assert not sinks[1].tags
    tags = {(tag.offset, str(tag.key)): pmt.to_python(tag.value) for tag in sinks[0].tags}
    for offset in (0, 7804, 2 * 7804):
        assert tags[offset, "packet_len"] == 14 * 548 + (link.frame_samples - 14 * 548) // 2
        seconds, fraction = tags[offset, "tx_time"]
        ticks = fraction * 7_680_000
        assert abs(ticks - round(ticks)) < 1e-6
        assert (seconds * 7_680_000 + round(ticks)) % link.frame_samples == 0
        assert not any(sinks[0].samples[offset : offset + 132])


def test_one_burst_stays_open_across_frames_and_begins_and_ends_in_zeros():
    link, rng = LinkConfig(antennas="1x1", cyclic_prefix=128), np.random.default_rng(0)
    grants = [full_grant(link, rng, frame) for frame in range(4)]
    graph, kept = gr.top_block(), blocks.vector_sink_c()
    coder, modulator = mimo_harq.encoder(link), mimo_harq.modulator(link)
    graph.msg_connect(coder, "frames", modulator, "frames")
    graph.connect(modulator, kept)
    burst = OpenBurst(link, lambda message: coder._post(pmt.intern("grants"), message), lambda: 0)
    lead_in, frames = 4608, 3 * link.frame_samples
    first = lead_in + frames + 128
    with running(graph):
        for slot, grant in enumerate(grants[:3], 1000):
            burst.send(slot, grant)
        burst.send(1003 + burst.close(), grants[3])
        assert wait_until(lambda: kept.nitems_read(0) > first + lead_in, 60)
    samples = np.array(kept.data())
    np.testing.assert_allclose(samples[lead_in:][:frames], transmit(link, grants[:3])[0], atol=1e-6)
    assert not samples[:lead_in].any()
    assert not samples[lead_in + frames : first + lead_in].any()
    edges = [(tag.offset, str(tag.key)) for tag in kept.tags() if str(tag.key) != "tx_time"]
    assert edges == [(0, "tx_sob"), (first - 1, "tx_eob"), (first, "tx_sob")]
    times = [pmt.to_python(tag.value) for tag in kept.tags() if str(tag.key) == "tx_time"]
    start, next_start = (round(sum(time) * link.rate) for time in times)
    assert start + lead_in == 1000 * link.frame_samples
    assert next_start > start + first
