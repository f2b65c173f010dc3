# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole transfers, by every scheme, through samples that are spoiled now and then."""

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.schemes.registry import SCHEMES
from support.links import carry_files
from support.signals import full_grant, gaussian, payloads, receive, sent_payloads, transmit

RNG = np.random.default_rng


def sprinkled(value):
    def spoil(samples, rng):
        samples.flat[rng.integers(0, samples.size, 30)] = value
        return samples

    return spoil


def neighbour(samples, rng):
    """Its frame drowns ours. It has our link_id, so only its epoch tells it apart."""
    link = LinkConfig(antennas="4x4", rate="1.92M")
    grant = full_grant(link, rng)
    grant.epoch = 999
    return samples + 30 * np.resize(transmit(link, [grant]).T, samples.T.shape).T


PASSING_FAULTS = {
    "gap": lambda samples, rng: samples[:, rng.integers(1, 1000) :],
    "nan": sprinkled(np.nan),
    "infinity": sprinkled(np.inf),
    "huge": sprinkled(3e38),
    "silence": lambda samples, _: 0 * samples,
    "clipping": lambda samples, _: np.clip(samples.view(np.float32), -0.05, 0.05).view(
        np.complex64
    ),
    "tone": lambda samples, _: samples + 5 * np.exp(0.7j * np.arange(samples.shape[1])),
    "neighbour": neighbour,
}
LASTING_FAULTS = {
    "dead receive antenna": lambda sent, propagate: propagate(sent) * [[1], [0], [1], [1]],
    "dead transmit antenna": lambda sent, propagate: propagate(sent * [[0], [1], [1], [1]]),
    "rank one": lambda sent, propagate: propagate(np.tile(sent.sum(axis=0) / 2, (4, 1))),
}


def carry(scheme, through, rate="1.92M", **settings):
    class Spoiled:
        def __init__(self, channel):
            self.propagate = lambda sent: through(sent, channel.propagate)

    def install(loop, grant):
        if grant.frame == 0:
            air = loop._paths[0][0]
            air._channel = Spoiled(air._channel)

    link = LinkConfig(scheme=scheme, antennas="4x4", rate=rate, **settings)
    return carry_files(link, ChannelConfig(snr=22, doppler=40), 20_000, install)


def now_and_then(faults):
    rng, frames = RNG(0), iter(range(1 << 30))

    def through(sent, propagate):
        heard, frame = np.ascontiguousarray(propagate(sent)), next(frames)
        return faults[frame // 4 % len(faults)](heard, rng) if frame % 4 == 3 else heard

    return through


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_outlasts_passing_faults(scheme):
    loop = carry(scheme, now_and_then(list(PASSING_FAULTS.values())))
    assert loop.receivers[0].restarts == 0


@pytest.mark.parametrize("detector", ["mmse-sic", "zf", "mmse-pic", "near-ml", "sphere"])
@pytest.mark.parametrize("fault", PASSING_FAULTS)
def test_every_detector_outlasts_each(fault, detector):
    loop = carry("auto", now_and_then([PASSING_FAULTS[fault]]), detector=detector, node_budget=50)
    assert loop.receivers[0].delivery.damaged_blocks == 0


@pytest.mark.parametrize("fault", LASTING_FAULTS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_lives_with_a_lasting_fault(scheme, fault):
    if (scheme, fault) == ("antenna-chase", "rank one"):
        pytest.skip("its code rate is fixed, and its repeats bring the same interference again")
    assert carry(scheme, LASTING_FAULTS[fault], "3.84M").receivers[0].delivery.intact


def heard(link, grants, sender=None):
    samples = transmit(sender or link, grants)
    detections = receive(link, samples + gaussian(RNG(0), samples.shape, 1e-4))
    return [detection for detection in detections if detection.heard]


def test_a_receiver_hears_only_its_own_link_id():
    links = [LinkConfig(rate="1.92M", link_id=link_id) for link_id in range(64)]
    grant = full_grant(links[0], RNG(0))
    samples = np.hstack([transmit(link, [grant]) for link in links])
    samples += gaussian(RNG(0), samples.shape, 1e-4)
    for link in links:
        [detection] = receive(link, samples)
        assert payloads(detection) == sent_payloads(grant)


def test_another_epoch_is_followed_only_once_the_first_has_been_silent_for_256_frames():
    link = LinkConfig(rate="1.92M")
    grants = [full_grant(link, RNG(0), frame) for frame in range(600)]
    for grant in grants:
        grant.epoch = int(grant.frame not in (0, 200))
    assert [detection.frame for detection in heard(link, grants)] == [0, 200, *range(457, 600)]


@pytest.mark.parametrize(
    "sender",
    [{"antennas": "4x2", "layers": 2}, {"symbols": 28}],
    ids=["an antenna that it lacks", "elements that it lacks"],
)
def test_a_header_that_passes_its_crc_but_asks_for_the_impossible(sender):
    link, sender = LinkConfig(), LinkConfig(**sender)
    possible, impossible = (full_grant(sender, RNG(0), frame) for frame in range(2))
    if sender.tx_antennas > 2:
        impossible.antennas = (0, 3)
    else:
        impossible.allocations[0].elements = link.data_elements(2) + 1
    samples = transmit(sender, [possible, impossible])
    samples = np.stack([samples[0::2].sum(axis=0), samples[1::2].sum(axis=0)])
    detections = receive(link, samples + gaussian(RNG(0), samples.shape, 1e-4))
    assert [detection.frame for detection in detections] == [0]
