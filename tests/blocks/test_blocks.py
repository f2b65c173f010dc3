# SPDX-License-Identifier: GPL-3.0-or-later
import os
import random
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, mimo_harq, zeromq
from gnuradio.mimo_harq import _core
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.flowgraphs.supervision import running
from gnuradio.mimo_harq.schemes.auto import Auto
from support.command import addresses
from support.signals import gaussian

LINK = mimo_harq.LinkConfig()


class PduPort(MessageBlock):
    """Sends its PDUs at the start, and collects those that it is given."""

    def __init__(self, messages=(), expected=0):
        super().__init__("pdu_port")
        self.messages, self.expected = messages, expected
        self.received, self.complete = [], threading.Event()
        self.output = self.add_output("out")
        self.add_input("in", self.collect)
        self.go = self.add_input("go", self.send)

    def start(self):
        self._post(self.go, pmt.PMT_T)
        return True

    def send(self, _):
        for message in self.messages:
            self.output.publish(message)
        if not self.expected:
            self.finish()

    def collect(self, message):
        self.received.append(bytes(pmt.u8vector_elements(pmt.cdr(message))))
        if len(self.received) == self.expected:
            self.complete.set()


def linked(payload):
    graph = gr.top_block()
    graph.tx = mimo_harq.transmitter(LINK, payload, "tcp://127.0.0.1:*")
    graph.rx = mimo_harq.receiver(LINK, payload, graph.tx.feedback.endpoint())
    air = mimo_harq.channel_model(LINK, mimo_harq.ChannelConfig(channel="eva", doppler=70, sfo=10))
    connect_ports(graph, 2, graph.tx, air)
    connect_ports(graph, 2, air, graph.rx)
    return graph


def pdu(payload):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(payload), list(payload)))


def test_pdus_of_every_size_cross_and_the_flowgraph_finishes_with_its_source():
    sent = [random.Random(size).randbytes(size) for size in (1, 65536, 2, 1500, 65535, 1, 300)]
    refused = [pdu(b""), pdu(bytes(65537)), pmt.intern("not a PDU")]
    graph, source, sink = (
        linked("pdu"),
        PduPort(refused + list(map(pdu, sent))),
        PduPort(expected=-1),
    )
    graph.msg_connect(source, "out", graph.tx, "pdus")
    graph.msg_connect(graph.rx, "pdus", sink, "in")
    graph.run()
    assert sink.received == sent
    assert graph.tx.harq.dropped_pdus == 3


def test_a_lone_pdu_does_not_wait_for_another():
    graph, port = linked("pdu"), PduPort([pdu(b"x")], expected=1)
    graph.msg_connect(port, "out", graph.tx, "pdus")
    graph.msg_connect(graph.rx, "pdus", port, "in")
    with running(graph):
        assert port.complete.wait(60)
    assert port.received == [b"x"]


def test_a_byte_stream_larger_than_the_queue_is_held_back_not_dropped():
    sent = np.random.default_rng(0).integers(0, 256, 4_600_000, np.uint8)
    graph, sink = linked("stream"), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(sent), graph.tx)
    graph.connect(graph.rx, sink)
    graph.run()
    assert bytes(sink.data()) == sent.tobytes()
    assert graph.tx.harq.statistics.retransmissions > 0


def test_a_failing_scheme_ends_the_flowgraph_and_is_reported(monkeypatch):
    monkeypatch.setattr(Auto, "plan", lambda self: mimo_harq.Grant(4))
    graph = linked("stream")
    graph.connect(blocks.vector_source_b([1, 2, 3]), graph.tx)
    graph.connect(graph.rx, blocks.null_sink(1))
    graph.run()
    assert "layers must be 1 to 2" in str(graph.tx.harq.failure)


def test_sample_blocks_carry_every_antenna_to_the_end():
    sent, [address] = gaussian(np.random.default_rng(0), (3, 100_001)), addresses(1)
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in sent]
    outgoing, incoming = mimo_harq.sample_sink(3, address), mimo_harq.sample_source(3, address)
    for antenna, sink in enumerate(sinks):
        graph.connect(blocks.vector_source_c(sent[antenna]), (outgoing, antenna))
        graph.connect((incoming, antenna), sink)
    graph.run()
    np.testing.assert_array_equal([sink.data() for sink in sinks], sent)


def test_sample_source_reads_a_stock_push_sink():
    sent = gaussian(np.random.default_rng(0), (1000, 2))
    sender, receiver, sink = gr.top_block(), gr.top_block(), blocks.vector_sink_c()
    stock = zeromq.push_sink(gr.sizeof_gr_complex, 2, "tcp://127.0.0.1:*", hwm=2)
    sender.connect(blocks.vector_source_c(sent.ravel(), repeat=True, vlen=2), stock)
    incoming = mimo_harq.sample_source(2, stock.last_endpoint())
    for antenna, end in enumerate([blocks.null_sink(gr.sizeof_gr_complex), sink]):
        receiver.connect((incoming, antenna), blocks.head(gr.sizeof_gr_complex, 1000), end)
    with running(sender):
        receiver.run()
    np.testing.assert_array_equal(sink.data(), sent[:, 1])


def test_a_transmitter_with_no_peer_stops_when_told():
    graph = gr.top_block()
    tx = mimo_harq.transmitter(LINK, "stream", "tcp://127.0.0.1:*")
    graph.connect(blocks.null_source(1), tx)
    connect_ports(graph, 2, tx, mimo_harq.sample_sink(2, "tcp://127.0.0.1:*"))
    with running(graph) as stopped:
        pass
    assert stopped.wait(60)


def test_a_taken_address_is_named():
    first = mimo_harq.feedback_source("tcp://127.0.0.1:*")
    for make in (mimo_harq.feedback_source, lambda address: mimo_harq.sample_sink(1, address)):
        with pytest.raises(ValueError, match=f"cannot bind {first.endpoint()}: Address already"):
            make(first.endpoint())


def test_a_stray_message_does_not_end_a_block():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    link = mimo_harq.LinkConfig(antennas="1x1")
    grant = _core.grant_message(link._resources, mimo_harq.Grant(1))
    source, coder, samples = (
        PduPort([pmt.PMT_T, grant]),
        mimo_harq.encoder(link),
        mimo_harq.modulator(link),
    )
    graph.msg_connect(source, "out", coder, "grants")
    graph.msg_connect(coder, "frames", samples, "frames")
    graph.connect(samples, sink)
    graph.run()
    assert len(sink.data()) == link.frame_samples


def test_a_core_affinity_reaches_the_blocks_inside():
    cores, receiver = [min(os.sched_getaffinity(0))], mimo_harq.receiver(LINK, "pdu", *addresses(1))
    receiver.set_processor_affinity(cores)
    assert list(receiver.demodulator.processor_affinity()) == cores
