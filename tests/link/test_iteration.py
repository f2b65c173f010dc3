# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from support.links import carry_files, measure
from support.signals import gaussian

FAST = {"antennas": "4x4", "rate": "1.92M", "channel": "etu", "doppler": 300, "scheme": "mmarq"}
ONE_SHOT = FAST | {"modulation": "16qam", "code_rate": 0.5, "max_retransmissions": 0}


def test_near_ml_is_within_half_a_db_of_sphere():
    rates = {
        (detector, snr): measure(150, **ONE_SHOT, diagonal=True, detector=detector, snr=snr)[
            "first_error_rate"
        ]
        for detector, snr in (("sphere", 12), ("near-ml", 12.5))
    }
    assert 0.03 < rates["sphere", 12] < 0.3
    assert rates["near-ml", 12.5] <= rates["sphere", 12]


@pytest.mark.parametrize("detector", ["mmse-pic", "near-ml", "sphere"])
def test_more_passes_decode_more(detector):
    one, three = (
        measure(60, **ONE_SHOT, diagonal=True, detector=detector, snr=10, passes=passes)[
            "first_error_rate"
        ]
        for passes in (1, 3)
    )
    assert one > 0.3
    assert three < 0.75 * one


def test_the_prior_holds_stored_soft_bits_but_not_the_detectors_own():
    rng, codec, payload = np.random.default_rng(0), _core.BlockCodec(), bytes(range(100))
    sent = codec.encode(payload, 2, 420, 0)
    signs = -np.sign([sent.real, sent.imag])
    # At a rate this near 1, the decoder itself has almost nothing to add.
    own = (rng.normal(0, 1, signs.shape) + signs / 2).astype(np.float32)
    codec.reset(100)
    alone = codec.feed_back(own, 0, 4)
    assert np.abs(alone).mean() < 0.2 * np.abs(own).mean()
    stored = sent + gaussian(rng, 420, 8)
    codec.combine(stored, 8, 2, 0)
    stored_llr = -(8**0.5) / 8 * np.array([stored.real, stored.imag])
    prior = codec.feed_back(own, 0, 4)
    weights = np.linalg.lstsq(np.stack([stored_llr.ravel(), own.ravel()], 1), prior.ravel(), None)[
        0
    ]
    np.testing.assert_allclose(weights, [1, 0], atol=0.1)


def test_the_diagonal_interleaver_gives_each_block_every_antenna():
    def spread(diagonal):
        result = measure(
            100,
            **ONE_SHOT | {"channel": "block-rayleigh", "snr": 17},
            detector="mmse",
            diagonal=diagonal,
        )
        return result["frame_error_rate"] / result["first_error_rate"]

    # Blocks that see the same channel pass or fail together.
    assert spread(True) < 0.8 * spread(False)


@pytest.mark.parametrize("scheme", ["mmarq", "msarq", "msarq-ic", "antenna-scheduling"])
@pytest.mark.parametrize("detector", ["sphere", "near-ml", "mmse-pic"])
def test_every_layered_scheme_takes_every_detector(scheme, detector):
    link = LinkConfig(antennas="3x3", rate="1.92M", scheme=scheme, detector=detector, passes=2)
    loop = carry_files(link, ChannelConfig(channel="eva", doppler=100), 20_000, time_domain=False)
    assert loop.transmitter.statistics.frames < 250
