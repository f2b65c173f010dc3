# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that stand alone, against the standard's own text and between stock blocks."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fec, gr, mimo_harq
from gnuradio.mimo_harq import phy
from gnuradio.mimo_harq.flowgraphs.supervision import running, wait_until
from support import standard
from support.signals import gaussian


def through(block, *pdus, port="out"):
    """Each PDU is its metadata and an array."""
    graph, store = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    with running(graph):
        for metadata, values in pdus:
            block._post(pmt.intern("in"), pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(values)))
        assert wait_until(
            lambda: store.num_messages() + getattr(block, "dropped_pdus", 0) == len(pdus), 60
        )
    return [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def test_the_turbo_code_in_gr_fec():
    rng, graph = np.random.default_rng(0), gr.top_block()
    bits = rng.integers(0, 2, (5, 1024), np.uint8)
    words = phy.turbo_encode(bits).ravel()
    coded, decoded = blocks.vector_sink_b(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(bits.ravel()),
        fec.encoder(mimo_harq.turbo_encoder.make(1024), 1, 1),
        coded,
    )
    heard = blocks.vector_source_f(rng.normal(2.0 * words - 1, 0.95))
    graph.connect(heard, fec.decoder(mimo_harq.turbo_decoder.make(1024, 8), 4, 1), decoded)
    graph.run()
    assert (coded.data(), decoded.data()) == (words.tolist(), bits.ravel().tolist())
    with pytest.raises(ValueError, match="1000"):
        mimo_harq.turbo_encoder.make(1000)


@pytest.mark.parametrize(("crc", "polynomial"), [("24a", 0x864CFB), ("24b", 0x800063)])
def test_the_crc_is_gnu_radios_and_catches_an_error(crc, polynomial):
    data = np.frombuffer(b"123456789", np.uint8)
    [(metadata, sealed)] = through(mimo_harq.crc_attach(crc, packed=True), ({"seq": 7}, data))
    assert int.from_bytes(sealed[-3:]) == digital.crc(24, polynomial, 0, 0, False, False).compute(
        data
    )
    assert metadata == {"seq": 7}
    bits = np.unpackbits(sealed)[2:]
    assert through(mimo_harq.crc_check(crc), ({}, bits))[0][1].tolist() == bits[:-24].tolist()
    bits[5] ^= 1
    assert through(mimo_harq.crc_check(crc), ({}, bits), port="failed")


@pytest.mark.parametrize("version", range(4))
def test_rate_matching_is_the_standards(version):
    payload = bytes(range(125))
    [block] = standard.code_blocks(payload)
    word = phy.turbo_encode(block).ravel()
    sent = through(
        mimo_harq.rate_matcher(4000), ({"redundancy_version": version}, word), ({}, word[1:])
    )
    assert [bits.tolist() for _, bits in sent] == [standard.rate_match(block, 4000, version)]


def test_two_versions_decode_together_where_neither_does_alone():
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, 1024, np.uint8)
    word = phy.turbo_encode(bits).ravel()
    versions = [
        ({"redundancy_version": v, "process": p}, word) for v, p in ((0, 5), (2, 6), (2, 5), (0, 5))
    ]
    heard = [
        (metadata, np.float32(rng.normal(2.0 * sent - 1, 0.7)))
        for metadata, sent in through(mimo_harq.rate_matcher(1100), *versions)
    ]
    sums = through(mimo_harq.soft_combiner(1024), *heard)
    decoded = [np.array_equal(phy.turbo_decode(llr.reshape(3, -1)), bits) for _, llr in sums]
    assert decoded == [False, False, True, False]


@pytest.mark.parametrize(("antennas", "layers"), [(1, 1), (4, 3)])
def test_the_detector_on_vector_streams(antennas, layers):
    rng, graph, kept = np.random.default_rng(0), gr.top_block(), blocks.vector_sink_f(4 * layers)
    bits, h = rng.integers(0, 2, (5000, layers, 4)), gaussian(rng, (5000, antennas, layers))
    y = np.einsum("nrl,nl->nr", h, phy.modulate(bits)) + gaussian(rng, (5000, antennas), 1e-4)
    detector = mimo_harq.mimo_detector(antennas, layers, 4, "near-ml", 1e-4)
    for port, values in enumerate((y, h)):
        graph.connect(blocks.vector_source_c(values.ravel(), vlen=values[0].size), (detector, port))
    graph.connect(detector, kept)
    graph.run()
    assert np.mean((np.array(kept.data()) > 0) != bits.ravel()) < 1e-3
