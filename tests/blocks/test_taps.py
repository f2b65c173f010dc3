# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps, listeners and metadata, with stock blocks on the other side."""

import json
import threading

import numpy as np
import pmt
import pytest
import zmq
from gnuradio import blocks, gr, mimo_harq, pdu, zeromq
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, phy
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.blocks.pdu_metadata import MetadataReader
from gnuradio.mimo_harq.blocks.wiring import connect_ports
from gnuradio.mimo_harq.flowgraphs.supervision import running, wait_until
from hypothesis import given
from hypothesis import strategies as st
from support.command import addresses

LINK = LinkConfig(rate="1.92M", scheme="mmarq", modulation="16qam", code_rate=0.5, shaping=False)


class Link(gr.top_block):
    def __init__(self, payload="stream", **options):
        super().__init__()
        [address] = addresses(1)
        self.tx = mimo_harq.transmitter(LINK, payload, address, **options)
        self.rx = mimo_harq.receiver(LINK, payload, address, **options)
        self.air = mimo_harq.channel_model(LINK, ChannelConfig(channel="awgn", snr=35))
        connect_ports(self, 2, self.tx, self.air)
        connect_ports(self, 2, self.air, self.rx)
        if payload == "stream":
            self.connect(blocks.null_source(1), self.tx)
            self.connect(self.rx, blocks.null_sink(1))

    def stored(self, block, port):
        store = blocks.message_debug()
        self.msg_connect(block, port, store, "store")
        return store

    def reaches(self, frames):
        return wait_until(lambda: self.rx.harq.statistics.frames >= frames, 100)


class Stuck(MessageBlock):
    def __init__(self):
        super().__init__("stuck")
        self.released = threading.Event()
        self.port = self.add_input("in", lambda _: self.released.wait())


def test_no_listener_stalls_the_link_or_fills_the_memory():
    graph, stuck = Link(), Stuck()
    greedy = graph.stored(graph.rx, "detections")
    for port in ("detections", "symbols0", "figures"):
        graph.msg_connect(graph.rx, port, stuck, "in")
    with running(graph):
        arrived, waiting = graph.reaches(600), stuck.nmsgs(stuck.port)
        stuck.released.set()
    assert arrived
    assert greedy.num_messages() > 300
    assert 200 < waiting <= 256


def test_a_greedy_listener_between_the_inner_blocks():
    graph, store = gr.top_block(), blocks.message_debug()
    chain = [
        mimo_harq.harq_transmitter(LINK, "stream"),
        mimo_harq.encoder(LINK),
        mimo_harq.modulator(LINK),
    ]
    demodulator, detector, receiver = (
        mimo_harq.demodulator(LINK),
        mimo_harq.detector(LINK),
        mimo_harq.harq_receiver(LINK),
    )
    air = mimo_harq.channel_model(LINK, ChannelConfig())
    graph.connect(blocks.null_source(1), chain[0])
    connect_ports(graph, 2, chain[2], air)
    connect_ports(graph, 2, air, demodulator)
    for source, port, sink in [
        (chain[0], "grants", chain[1]),
        (chain[1], "frames", chain[2]),
        (demodulator, "frames", detector),
        (detector, "detections", receiver),
        (receiver, "feedback", chain[0]),
    ]:
        graph.msg_connect(source, port, sink, port)
        graph.msg_connect(source, port, store, "store")
    with running(graph):
        assert wait_until(lambda: receiver.statistics.frames > 100, 100)


def test_the_taps_agree_with_each_other_and_with_the_channel(tmp_path):
    graph, [address] = Link(), addresses(1)
    stores = {port: graph.stored(graph.rx, port) for port in ("symbols0", "soft_bits", "channel")}
    to_stream = pdu.pdu_to_tagged_stream(gr.types.complex_t)
    file = blocks.file_sink(8, str(tmp_path / "symbols"))
    file.set_unbuffered(True)
    graph.msg_connect(graph.rx, "symbols0", to_stream, "pdus")
    graph.connect(to_stream, file)
    graph.msg_connect(graph.rx, "figures", zeromq.push_msg_sink(address), "in")
    with zmq.Context() as context, context.socket(zmq.PULL) as socket:
        socket.connect(address)
        with running(graph):
            figures = pmt.to_python(pmt.deserialize_str(socket.recv()))
            assert wait_until(
                lambda: file.nitems_read(0) > 2000
                and all(each.num_messages() for each in stores.values()),
                60,
            )
    first = {port: pmt.to_python(store.get_message(0)) for port, store in stores.items()}
    symbols, soft_bits = first["symbols0"][1], first["soft_bits"][1]
    assert len(symbols) == LINK.data_elements(2)
    assert np.abs(phy.modulate(soft_bits.reshape(-1, 4) > 0) - symbols).max() < 0.2
    assert np.all(np.fromfile(tmp_path / "symbols", np.complex64, len(symbols)) == symbols)
    assert first["channel"][0]["shape"] == (6, 2, 2)
    assert 10 * np.log10(np.mean(np.abs(first["channel"][1]) ** 2)) == pytest.approx(35, abs=2)
    assert (figures["snr_db"], list(figures["acks"])) == (pytest.approx(35, abs=2), [1, 1])


def crossed(given, **options):
    graph = Link("pdu", **options)
    store = graph.stored(graph.rx, "pdus")
    source = blocks.message_strobe(pmt.cons(given, pmt.init_u8vector(3, list(b"abc"))), 20)
    graph.msg_connect(source, "strobe", graph.tx, "pdus")
    with running(graph):
        assert wait_until(store.num_messages, 60)
    assert bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(0)))) == b"abc"
    return pmt.car(store.get_message(0))


def test_metadata_crosses_on_request_and_what_does_not_is_named(capfd):
    fit = pmt.to_pmt({"seq": 7, "who": "Zoë", "ok": True, "snr": -1.5, "tap": 1 + 2j})
    fit = pmt.dict_add(
        fit, pmt.intern("time"), pmt.make_tuple(pmt.from_uint64(2**63), pmt.from_double(0.5))
    )
    more = pmt.dict_add(fit, pmt.intern("taps"), pmt.init_f32vector(1, [1]))
    more = pmt.dict_add(more, pmt.intern("essay"), pmt.intern("x" * 1000))
    assert pmt.equal(crossed(more, metadata=True), fit)
    assert pmt.is_null(crossed(fit))
    said = "".join(capfd.readouterr())
    assert all(words in said for words in ("'taps'", "'essay'", "set Metadata at both ends"))


@given(
    st.recursive(
        st.none() | st.integers() | st.floats() | st.text(),
        lambda inner: st.lists(inner)
        | st.dictionaries(st.sampled_from(["uint64", "complex", "a"]), inner),
    )
)
def test_any_json_from_the_air_gives_a_pdu(value):
    text = json.dumps({"key": value}).encode()
    data = b"MHM1" + len(text).to_bytes(2) + text + b"abc"
    assert bytes(pmt.u8vector_elements(pmt.cdr(MetadataReader().unwrap(data)))).endswith(b"abc")
