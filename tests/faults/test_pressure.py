# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources and sinks that do not keep the link's pace."""

import threading
from itertools import count

import pmt
from gnuradio import blocks, gr, mimo_harq
from gnuradio.mimo_harq import _core
from gnuradio.mimo_harq.blocks.harq_receiver import ReceiveControl
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.blocks.payload_ports import PduIntake
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.delivery.sources import PduQueue
from gnuradio.mimo_harq.flowgraphs import watching
from gnuradio.mimo_harq.flowgraphs.supervision import running
from support.command import addresses


def test_pdus_beyond_the_queue_are_dropped_and_counted():
    intake = PduIntake([queue := PduQueue()])
    for _ in range(100):
        intake._take(_core.to_pdu(bytes(65536)))
    kept = sum(1 for _ in iter(queue.pull, None))
    assert (kept, intake.dropped_pdus) == (63, 37)


class StuckSink(MessageBlock):
    def __init__(self):
        super().__init__("stuck_sink")
        self.freed, self.refilled, self.count = threading.Event(), threading.Event(), 0
        self.add_input("pdus", self.take)

    def take(self, _):
        self.freed.wait()
        self.count += 1
        if self.count == 600:
            self.refilled.set()


def test_a_stuck_sink_holds_an_endless_source_back_and_loses_nothing(monkeypatch):
    link, [address], graph = mimo_harq.LinkConfig(), addresses(1), gr.top_block()
    tx = mimo_harq.transmitter(link, "stream", address)
    rx, sink = mimo_harq.receiver(link, "pdu", address), StuckSink()
    stalled, sender = threading.Event(), tx.harq._control.link
    time_out, queued = sender.time_out, lambda: sink.nmsgs(pmt.intern("pdus"))
    monkeypatch.setattr(sender, "time_out", lambda: (time_out(), queued() > 255 and stalled.set()))
    graph.connect(source := blocks.null_source(1), tx)
    connect_ports(graph, 2, tx, rx)
    graph.msg_connect(rx, "pdus", sink, "pdus")
    with running(graph):
        try:
            assert stalled.wait(120)
            assert queued() == 256
            assert source.nitems_written(0) < 7 << 20
        finally:
            sink.freed.set()
        assert sink.refilled.wait(120)
    assert rx.harq.lost_pdus == 0


def test_a_receiver_does_not_leave_while_its_sink_holds_the_last_pdus(monkeypatch):
    monkeypatch.setattr(watching, "_LINGER_S", 0.5)
    monkeypatch.setattr(watching, "WATCH_INTERVAL_S", 0.05)
    link, written, looks, freed = mimo_harq.LinkConfig(), [], count(), threading.Event()
    control = ReceiveControl(link, 0, lambda pdu: (freed.wait(), written.append(pdu)))

    def look(*_):
        if control.link.delivery.ended and next(looks) == 20:
            freed.set()

    graph, [address] = gr.top_block(), addresses(1)
    tx, samples = mimo_harq.transmitter(link, "stream", address), mimo_harq.demodulator(link)
    decoder, feedback = mimo_harq.detector(link), mimo_harq.feedback_sink(address)
    # All in one block, so that the stream ends before anything is written.
    tx.harq._stream_intakes[0]._queue.put(b"x")
    tx.harq._stream_intakes[0]._queue.close()
    graph.connect(blocks.vector_source_b([]), tx)
    connect_ports(graph, 2, tx, samples)
    graph.msg_connect(samples, "frames", decoder, "frames")
    graph.msg_connect(decoder, "detections", control, "detections")
    graph.msg_connect(control, "feedback", feedback, "feedback")
    with running(graph):
        try:
            watching.Watcher(0, look).follow_receiver(control)
            assert freed.is_set()
        finally:
            freed.set()
    assert written == [b"x"]
