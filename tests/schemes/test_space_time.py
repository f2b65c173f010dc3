# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import Code, _core, choose_list_size, list_ratio
from gnuradio.mimo_harq.papers import lin
from gnuradio.mimo_harq.schemes.space_time.list_size import codebook, ml_ranks
from gnuradio.mimo_harq.simulation.results import SimulationResult
from gnuradio.mimo_harq.simulation.runs import measure_run
from support.signals import gaussian


def test_minimum_distances():
    """The last is that of an independent model; the printed 20.6 is no multiple of 0.4."""
    assert [lin.minimum_distance(*sent) for sent in ((0,), (1,), (0, 0), (0, 1))] == [
        6.4,
        6.4,
        12.8,
        22.4,
    ]


@pytest.mark.parametrize(
    ("code", "distance"), [("rs-16-3", 14), ("bch2-16-7", 6), ("bch2-16-11", 4), ("bch4-16-6", 6)]
)
@pytest.mark.parametrize("variant", [0, 1])
def test_hamming_distances_are_those_of_the_code_tables(code, distance, variant):
    words = codebook(code, variant).reshape(-1, 16)
    assert np.sum(words[1:] != words[0], axis=1).min() >= distance


@pytest.mark.parametrize("code", ["orthogonal", "alamouti"])
def test_the_baselines_are_orthogonal(code):
    words = codebook(code)
    gram = words.conj().swapaxes(1, 2) @ words
    np.testing.assert_allclose(gram, gram[:, :1, :1] * np.eye(words.shape[2]), atol=1e-5)


def observe(code, variants, blocks, gain):
    rng, number = np.random.default_rng(0), Code.named(code)
    messages = rng.integers(0, 1 << _core.space_time_bits(number), blocks)
    x = np.array([_core.space_time_encode(number, messages, variant) for variant in variants])
    h = gain * gaussian(rng, (len(variants), blocks, 3, x.shape[-1]))
    return messages, x @ h.swapaxes(2, 3) + gaussian(rng, (*x.shape[:3], 3)), h


@pytest.mark.parametrize("variants", [[0], [0, 0], [0, 1], [0, 3, 4]])
@pytest.mark.parametrize("code", ["rs-16-3", "bch2-16-7", "bch4-16-6"])
def test_decoding_with_a_full_list_is_ml(simd_target, code, variants):
    messages, y, h = observe(code, variants, 20, 0.3 / len(variants))
    cost = sum(
        np.sum(
            np.abs(y[i][:, None] - codebook(code, variant) @ h[i].swapaxes(1, 2)[:, None]) ** 2,
            (2, 3),
        )
        for i, variant in enumerate(variants)
    )
    decoded = _core.space_time_decode(Code.named(code), y, h, variants, 4096)
    np.testing.assert_array_equal(decoded, cost.argmin(axis=1))
    assert np.any(decoded != messages)


@pytest.mark.parametrize("code", ["rs-16-9", "bch4-16-9"])
def test_the_list_search_finds_high_rate_words(code):
    messages, y, h = observe(code, [0], 100, 10)
    assert np.mean(_core.space_time_decode(Code.named(code), y, h, [0], 500) == messages) > 0.9


def simulate(snr_db, frames, **settings):
    point = lin.point(snr_db, frames, 0, **settings)
    return SimulationResult(point, [measure_run(point)], 0.0)


@pytest.mark.parametrize(
    ("scheme", "snr_db", "key", "expected", "their_packets"),
    [
        ("stbc-arq", 4, "frame_error_rate", 0.78, 1500),
        ("stbc-arq", 4, lin.DROPS, 0.35, 1500),
        ("stbc-arq", 6, "frame_error_rate", 0.25, 4000),
        ("stbc-harq1", -1, lin.DROPS, 0.15, 1500),
        ("stbc-harq1", 0, lin.DROPS, 0.028, 2500),
        ("stbc-harq2", -1, lin.DROPS, 0.038, 1500),
    ],
)
def test_error_rates_agree_with_an_independent_model(scheme, snr_db, key, expected, their_packets):
    result = simulate(snr_db, 1600, scheme=scheme, list_size=4096)
    deviation = np.sqrt(expected * (1 - expected) * (1 / their_packets + 1 / 400))
    assert result[key] == pytest.approx(expected, abs=2.5 * deviation)


@pytest.mark.parametrize(
    ("code", "snr_db", "expected"), [("rs-16-3", 14, 2.95), ("rs-16-9", 27, 8.85)]
)
def test_throughput_at_high_snr(code, snr_db, expected):
    result = simulate(snr_db, 100, scheme="stbc-harq2", stbc=code)
    assert lin.efficiency(result) == pytest.approx(expected, rel=0.015)


def test_the_list_ratio_and_its_inverse():
    size = choose_list_size(8, 0.9, exact=True)
    below, reached, whole = list_ratio([size - 1, size, 4096], 8, exact=True)
    assert below < 0.9 <= reached < whole == 1
    assert size < choose_list_size(8, 0.9, exact=False)


def test_a_measured_list_size_holds_the_ml_decisions_of_other_packets():
    size = choose_list_size(4 - lin.PAPER_DB, 0.95)
    needed = ml_ranks(4 - lin.PAPER_DB, 4, "rs-16-3", 300, seed=1)
    assert np.mean(needed.max(axis=1) <= size) == pytest.approx(0.95, abs=0.04)
    # A list of one is the first transmission's own decision, which fails 8 times in 10.
    assert np.mean(needed.max(axis=1) > 1) == pytest.approx(0.78, abs=0.07)
