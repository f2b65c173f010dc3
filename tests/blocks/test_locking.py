# SPDX-License-Identifier: GPL-3.0-or-later
"""lock() and unlock() stop every block of a flowgraph and start it again."""

import queue
import time

import numpy as np
from gnuradio import blocks, gr, mimo_harq
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.flowgraphs.supervision import running
from support.command import addresses

LINK = mimo_harq.LinkConfig(rate="1.92M")


class Collector(gr.sync_block):
    def __init__(self):
        super().__init__("collector", [np.uint8], None)
        self.parts = queue.Queue()

    def work(self, inputs, _):
        self.parts.put(inputs[0].tobytes())
        return len(inputs[0])


def test_a_byte_stream_loses_nothing():
    sent = np.random.default_rng(0).integers(0, 256, 99_991, np.uint8)
    graph, sink, [address] = gr.top_block(), Collector(), addresses(1)
    graph.tx = mimo_harq.transmitter(LINK, "stream", address)
    graph.rx = mimo_harq.receiver(LINK, "stream", address)
    graph.connect(blocks.vector_source_b(sent, repeat=True), graph.tx)
    connect_ports(graph, 2, graph.tx, graph.rx)
    graph.connect(graph.rx, sink)
    received = b""
    with running(graph):
        for _ in range(4):
            wanted = len(received) + 4096 * sink.parts.qsize() + 100_000
            while len(received) < wanted:
                received += sink.parts.get(timeout=60)
            graph.lock()
            graph.unlock()
    assert received == np.resize(sent, len(received)).tobytes()


def test_a_transmitter_with_a_clock_goes_on():
    graph, frames = gr.top_block(), queue.Queue()
    graph.tx = mimo_harq.transmitter(LINK, "pdu", *addresses(1), clock=time.monotonic)
    graph.tx.harq._control.link.observers.append(lambda grant: frames.put(grant.frame))
    connect_ports(graph, 2, graph.tx, blocks.null_sink(gr.sizeof_gr_complex))
    with running(graph):
        frames.get(timeout=60)
        graph.lock()
        graph.unlock()
        wanted = graph.tx.harq.statistics.frames + 3
        while frames.get(timeout=60) < wanted:
            pass
        assert not graph.tx.harq._control.stopped.is_set()
