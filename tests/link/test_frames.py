# SPDX-License-Identifier: GPL-3.0-or-later
"""Grants across the signal path: what the header carries, cancellation and the soft store."""

import numpy as np
import pytest
from gnuradio.mimo_harq import Allocation, Grant, LinkConfig, TransportBlock, _core
from support.signals import full_grant, gaussian, payloads, receive, sent_payloads, transmit


def block(size, process, sequence=0, user=0):
    payload = np.random.default_rng([size, process, sequence]).bytes(size)
    return TransportBlock(payload, process, sequence, user)


def through(link, grants, h, snr_db, seed=0):
    samples = np.asarray(h) @ transmit(link, grants)
    variance = link.amplitude**2 * 10 ** (-snr_db / 10)
    return samples + gaussian(np.random.default_rng(seed), samples.shape, variance)


def decoded(link, grants, h, snr_db):
    detections = receive(link, through(link, grants, h, snr_db))
    return [[outcome[3] for outcome in detection.outcomes] for detection in detections]


@pytest.mark.parametrize("detector", _core.detector_names())
def test_allocations_share_layers_span_layers_and_differ_in_power(simd_target, detector):
    link = LinkConfig(antennas="4x4", detector=detector)
    grant = Grant(
        4,
        [
            Allocation(block(1500, 255, 15), 4, (0, 2), power_db=1.25),
            Allocation(block(100, 3), 1, (1,), elements=1501, power_db=-6),
            Allocation(
                block(300, 4), 6, (1, 3), buffer_start=321, first_element=1501, elements=700
            ),
            Allocation(block(333, 5), 8, (3,), first_element=2300),
        ],
        cell=7,
        frame=65536 + 9,
        epoch=54321,
    )
    h = np.eye(4) + gaussian(np.random.default_rng(1), (4, 4), 0.05)
    [detection] = receive(link, through(link, [grant], h, 32))
    assert (detection.frame, detection.epoch) == (9, 54321)
    assert [outcome[:2] for outcome in detection.outcomes] == [(255, 15), (3, 0), (4, 0), (5, 0)]
    assert payloads(detection) == sent_payloads(grant)


def test_another_users_allocation_is_left_alone():
    link = LinkConfig()
    grant = Grant(2, [Allocation(block(99, 0, user=5), 2), Allocation(block(98, 0), 2, (1,))])
    [detection] = receive(link, through(link, [grant], np.eye(2), 20))
    assert payloads(detection) == sent_payloads(grant)[1:]


def test_layers_go_out_on_the_chosen_antennas():
    link = LinkConfig(antennas="6x2")
    grant = full_grant(link, np.random.default_rng(0))
    grant.antennas = (2, 5)
    after_header = transmit(link, [grant])[:, 4 * 548 : -100]
    assert list(np.flatnonzero(np.abs(after_header).max(axis=1))) == [2, 5]
    [detection] = receive(
        link, through(link, [grant], gaussian(np.random.default_rng(1), (2, 6)), 30)
    )
    assert payloads(detection) == sent_payloads(grant)


def test_pilots_are_precoded_like_the_data():
    link, h = LinkConfig(antennas="4x2"), gaussian(np.random.default_rng(2), (2, 4))
    _, gains, vh = np.linalg.svd(h)
    grant = full_grant(link, np.random.default_rng(0))
    grant.precoder = np.tile(vh[:2].conj().T, (5, 1, 1))
    [detection] = receive(link, through(link, [grant], h, 20))
    assert payloads(detection) == sent_payloads(grant)
    np.testing.assert_allclose(detection.post_sinr_db, 20 + 10 * np.log10(gains**2 / 2), atol=0.8)


COUPLED = np.array([[1, 0.8], [0.8, 1]])


def test_post_sic_sinrs_add_up_to_the_capacity():
    link = LinkConfig()
    grants = [full_grant(link, np.random.default_rng(0), frame) for frame in range(20)]
    detections = receive(link, through(link, grants, COUPLED, 20))
    sinr = 10 ** (np.mean([detection.post_sinr_db for detection in detections], axis=0) / 10)
    capacity = np.log2(np.linalg.det(np.eye(2) + 50 * COUPLED.T @ COUPLED))
    assert np.log2(1 + sinr).sum() == pytest.approx(capacity - 0.15, abs=0.15)


@pytest.mark.parametrize("sturdy_layer", [0, 1])
@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_cancelling_one_layer_frees_the_other_in_either_order(simd_target, method, sturdy_layer):
    sturdy = Allocation(block(300, 0), 2, (sturdy_layer,))
    fast = Allocation(block(1600, 1), 6, (1 - sturdy_layer,))
    grant = Grant(2, sorted([sturdy, fast], key=lambda allocation: allocation.layers))
    assert sum(decoded(LinkConfig(detector=method), [grant], COUPLED, 20)[0]) == 1
    assert sum(decoded(LinkConfig(detector=f"{method}-sic"), [grant], COUPLED, 20)[0]) == 2


def repeats(*blocks, starts=(0, 0, 0), epochs=(0, 0, 0)):
    """Rate-3/4 QPSK on one layer."""
    return [
        Grant(1, [Allocation(sent, 2, buffer_start=start)], epoch=epoch)
        for sent, start, epoch in zip(blocks, starts, epochs, strict=False)
    ]


SINGLE = LinkConfig(antennas="1x1", header_elements=900)
FIRST = block(520, 7)


def test_soft_store_combines_only_the_same_block():
    assert decoded(SINGLE, repeats(FIRST, FIRST), [[1]], 2.5) == [[False], [True]]
    assert decoded(SINGLE, repeats(FIRST, FIRST), [[1]], 0.7) == [[False], [False]]
    assert decoded(SINGLE, repeats(FIRST, FIRST, starts=(0, 5600)), [[1]], 0.7) == [[False], [True]]
    other = block(520, 7, sequence=1)
    assert decoded(SINGLE, repeats(FIRST, other, other), [[1]], 2.5) == [[False], [False], [True]]
    restarted = repeats(FIRST) + [Grant(1, epoch=1)] * 300 + repeats(FIRST, epochs=(1,))
    assert decoded(SINGLE, restarted, [[1]], 2.5)[-1] == [False]


def test_a_block_whose_ack_was_lost_is_acked_again_but_not_delivered_again():
    first, second = receive(SINGLE, through(SINGLE, repeats(FIRST, FIRST), [[1]], 20))
    assert (first.outcomes[0][3:], second.outcomes[0][3:]) == ((True, FIRST.payload), (True, b""))


def test_soft_store_is_bounded():
    settings = SINGLE._detector_settings()
    settings.soft_store_bytes = 100_000
    detector = _core.FrameDetector(settings)
    grants = [Grant(1, [Allocation(block(520, process), 2)]) for process in range(30)]
    demodulator = _core.Demodulator(SINGLE._frame_format())
    for frame in demodulator.demodulate(through(SINGLE, grants, [[1]], 1)):
        assert not detector.detect(frame).outcomes[0][3]
        assert 0 < detector.stored_soft_bytes <= 100_000


@pytest.mark.parametrize(
    ("grant", "cause"),
    [
        (Grant(3), "layers must be 1 to 2"),
        (Grant(2, antennas=(0,)), "antennas"),
        (Grant(1, [Allocation(block(9, 0), 3)]), "bits_per_symbol"),
        (Grant(1, [Allocation(block(9, 0), 2, (1,))]), "frame's layers"),
        (Grant(1, [Allocation(block(9, 0), 2, elements=9999)]), "element count"),
        (Grant(1, [Allocation(block(9, 0), 2, power_db=9)]), "power_db"),
        (Grant(1, [Allocation(block(0, 0), 2)]), "payload size"),
        (Grant(1, [Allocation(block(9, 0), 2), Allocation(block(9, 1), 2)]), "share resource"),
        (Grant(2, [Allocation(block(9, 0), 2), Allocation(block(9, 0), 2, (1,))]), "share a HARQ"),
        (Grant(1, [Allocation(block(9, i), 2, (0,), 1, 9 * i, 9) for i in range(15)]), "header"),
    ],
)
def test_impossible_grants_are_refused(grant, cause):
    with pytest.raises(ValueError, match=cause):
        transmit(LinkConfig(), [grant])
