# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code of TS 38.212, against digests of Sionna's encoder and against error rates."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, mimo_harq
from gnuradio.mimo_harq import ChannelConfig, Code, LinkConfig, _core, phy
from gnuradio.mimo_harq.records import code_for
from support.command import random_file, run
from support.links import carry_files, measure

SIONNA = json.loads(Path(__file__).with_name("ldpc_digests.json").read_text())


def message(size):
    return np.unpackbits(
        np.frombuffer(hashlib.shake_128(b"%d" % size).digest(size // 8 + 1), np.uint8)
    )[:size]


def digest(bits):
    return hashlib.sha256(bits.tobytes()).hexdigest()[:12]


def noisy(coded, rate, eb_n0_db, rng):
    variance = 1 / (2 * rate * 10 ** (eb_n0_db / 10))
    return 2 / variance * rng.normal(2.0 * coded - 1, variance**0.5)


@pytest.mark.parametrize(("graph", "columns"), [(1, 22), (2, 10)])
def test_every_lifting_size_encodes_as_sionna_does_and_decodes(simd_target, graph, columns):
    rng = np.random.default_rng(0)
    expected = SIONNA["code_words"][str(graph)]
    assert len(expected) == 51
    for size, known in expected.items():
        bits = message(columns * int(size))
        assert digest(phy.ldpc_encode(bits, graph)) == known
        batch = np.array([bits, 1 - bits, np.roll(bits, 1)])
        llr = noisy(phy.ldpc_encode(batch, graph), 1 / 2, 4.5, rng)
        assert np.array_equal(phy.ldpc_decode(llr, graph, 6), batch)


@pytest.mark.parametrize(("size", "coded", "width", "known"), SIONNA["transport_blocks"])
def test_transport_blocks_are_sionnas(size, coded, width, known):
    # Sionna goes by the rate that was asked for, before the size was rounded up.
    code, symbols = code_for(Code.LDPC, size // 8, 1.01 * coded), coded // width
    matched = _core.BlockCodec(code).rate_match(
        np.packbits(message(size)).tobytes(), width, symbols, 0
    )
    count = _core.code_blocks(size // 8, code)[0]
    ends = width * np.cumsum([(symbols + index) // count for index in range(count)])
    # Clause 5.4.2.2, which the link does as it maps the symbols.
    interleaved = [each.reshape(width, -1).T.ravel() for each in np.split(matched, ends[:-1])]
    assert digest(np.concatenate(interleaved)) == known


def test_every_redundancy_version_is_sionnas():
    """At each lifting size that a payload of whole bytes can have."""
    assert len(SIONNA["redundancy_versions"]) == 96
    for graph, z, size, known in SIONNA["redundancy_versions"]:
        codec, bits = _core.BlockCodec(Code.LDPC + graph - 1), 8 * size + 24
        # Table 5.4.2.1-2 counts the filler bits, which the link's buffer leaves out.
        columns, parity = ((0, 17, 33, 56), 20 * z) if graph == 1 else ((0, 13, 25, 43), 8 * z)
        starts = [min(z * each, bits - 2 * z) + max(z * each - parity, 0) for each in columns]
        payload = np.packbits(message(8 * size)).tobytes()
        sent = [codec.rate_match(payload, 1, 2 * bits, start) for start in starts]
        assert digest(np.concatenate(sent)) == known


@pytest.mark.parametrize(
    ("rate", "eb_n0_db"), [(1 / 3, 1.4), (2 / 3, 2.6), (0.9, 4.6), (1 / 3, 30)]
)
def test_eight_iterations_suffice_and_more_do_no_harm(rate, eb_n0_db):
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (60, 8448), np.uint8)
    llr = noisy(phy.ldpc_encode(bits), rate, eb_n0_db, rng)
    llr[:, round(8448 / rate) :] = 0
    for iterations in 8, 40:
        assert (phy.ldpc_decode(llr, 1, iterations) != bits).any(1).sum() <= 1


@pytest.mark.parametrize("code", [Code.LDPC, Code.LDPC_SHORT])
@pytest.mark.parametrize("size", [1, 21, 22, 67, 78, 477, 478, 1053, 1054, 4001])
def test_a_payload_of_any_size_needs_its_second_transmission(code, size):
    codec, payload = _core.BlockCodec(code), np.random.default_rng(size).bytes(size)
    symbols, decoded = 3 * (size + 3), []
    codec.reset(size)
    for start in 0, 2 * symbols // _core.code_blocks(size, code)[0]:
        codec.combine(
            codec.encode(payload, 2, symbols * (1 + 2 * bool(start)), start), 0.1, 2, start
        )
        decoded.append(codec.decode(8))
    assert decoded == [None, payload]


@pytest.mark.parametrize("scheme", ["auto", "mmarq", "antenna-scheduling", "eigenmode"])
def test_every_kind_of_scheme_carries_a_file(scheme):
    codes = set()
    link, channel = LinkConfig(scheme=scheme, code="ldpc"), ChannelConfig(channel="eva", doppler=70)
    carry_files(
        link,
        channel,
        100_000,
        lambda _, grant: codes.update(a.block.code for a in grant.allocations),
    )
    assert codes == {Code.LDPC, Code.LDPC_SHORT}


@pytest.mark.parametrize("scheme", ["auto", "mmarq", "antenna-scheduling", "eigenmode"])
def test_a_file_crosses_live(tmp_path, scheme):
    sent = random_file(tmp_path, 200_000)
    run(f"loopback --code ldpc --scheme {scheme} --input", sent, "--output", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


def test_its_soft_output_helps_the_detector():
    link = {
        "scheme": "mmarq",
        "code": "ldpc",
        "antennas": "4x4",
        "rate": "3.84M",
        "detector": "mmse-pic",
        "channel": "etu",
    }
    link |= {"modulation": "16qam", "code_rate": 0.5, "snr": 11.5, "doppler": 300}
    once, thrice = (measure(40, passes=passes, **link)["first_error_rate"] for passes in (1, 3))
    assert thrice < 0.7 * once


def test_the_objects_work_in_gr_fec():
    bits = np.tile(message(1040), 3)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_b(bits.tolist()),
        fec.encoder(mimo_harq.ldpc_encoder.make(1040, 2), 1, 1),
        blocks.uchar_to_float(),
        blocks.add_const_ff(-0.5),
        blocks.multiply_const_ff(6),
        fec.decoder(mimo_harq.ldpc_decoder.make(1040, 2), 4, 1),
        sink,
    )
    graph.run()
    assert sink.data() == bits.tolist()


@pytest.mark.parametrize(
    "call",
    [
        lambda: phy.ldpc_encode(np.zeros(22 * 17)),
        lambda: phy.ldpc_decode(np.zeros(133)),
        lambda: phy.ldpc_encode(np.zeros(20), 3),
    ],
)
def test_sizes_that_the_standard_lacks_are_refused(call):
    with pytest.raises(ValueError, match=r"lifting sizes|base_graph|shape"):
        call()
