# SPDX-License-Identifier: GPL-3.0-or-later
"""lock() and unlock() stop every block of a flowgraph and start it again."""

import queue
import random
import time

import numpy as np
from gnuradio import blocks, gr, mimo_harq
from gnuradio.mimo_harq import _core
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.flowgraphs.supervision import running
from support.command import addresses

LINK = mimo_harq.LinkConfig(rate="1.92M")


class Mailbox(MessageBlock):
    def __init__(self):
        super().__init__("mailbox")
        self.messages = queue.Queue()
        self.output = self.add_output("out")
        self.add_input("in", self.messages.put)

    def take(self, count):
        return [self.messages.get(timeout=60) for _ in range(count)]


class Counter(gr.sync_block):
    def __init__(self):
        super().__init__("counter", [np.uint8], None)
        self.counts = queue.Queue()

    def work(self, inputs, _):
        self.counts.put(len(inputs[0]))
        return len(inputs[0])


def linked(payload):
    graph, [address] = gr.top_block(), addresses(1)
    graph.tx = mimo_harq.transmitter(LINK, payload, address)
    graph.rx = mimo_harq.receiver(LINK, payload, address)
    connect_ports(graph, 2, graph.tx, graph.rx)
    return graph


def pause(graph):
    graph.lock()
    graph.unlock()


def test_no_pdu_is_lost():
    sent = [random.Random(serial).randbytes(4000) for serial in range(120)]
    graph, user, received = linked("pdu"), Mailbox(), []
    graph.msg_connect(user, "out", graph.tx, "pdus")
    graph.msg_connect(graph.rx, "pdus", user, "in")
    with running(graph):
        for pdu in sent:
            user.output.publish_pdu(pdu)
        for _ in range(6):
            pause(graph)
            received += user.take(20)
    assert list(map(_core.from_pdu, received)) == sent


def test_a_byte_stream_goes_on():
    graph, sink = linked("stream"), Counter()
    graph.connect(blocks.null_source(1), graph.tx)
    graph.connect(graph.rx, sink)
    with running(graph):
        for _ in range(4):
            pause(graph)
            for _ in range(sink.counts.qsize() + 10):
                assert sink.counts.get(timeout=60)


def test_a_demodulator_that_waits_for_a_free_frame_goes_on():
    graph, holder = gr.top_block(), Mailbox()
    graph.tx = mimo_harq.transmitter(LINK, "stream", *addresses(1))
    demodulator = mimo_harq.demodulator(LINK)
    graph.connect(blocks.null_source(1), graph.tx)
    connect_ports(graph, 2, graph.tx, demodulator)
    graph.msg_connect(demodulator, "frames", holder, "in")
    with running(graph):
        all_its_frames = holder.take(4)
        pause(graph)
        all_its_frames.clear()
        for _ in range(12):
            assert holder.take(1)


def test_a_transmitter_with_a_clock_goes_on():
    graph, frames = gr.top_block(), queue.Queue()
    graph.tx = mimo_harq.transmitter(LINK, "pdu", *addresses(1), clock=time.monotonic)
    graph.tx.harq._control.link.observers.append(lambda grant: frames.put(grant.frame))
    connect_ports(graph, 2, graph.tx, blocks.null_sink(gr.sizeof_gr_complex))
    with running(graph):
        frames.get(timeout=60)
        pause(graph)
        wanted = graph.tx.harq.statistics.frames + 3
        while frames.get(timeout=60) < wanted:
            pass
        assert not graph.tx.harq._control.stopped.is_set()
