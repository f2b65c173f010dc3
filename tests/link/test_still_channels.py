# SPDX-License-Identifier: GPL-3.0-or-later
"""On a still channel, a frame's symbols share one filter."""

import numpy as np
import pytest
from gnuradio.mimo_harq import (
    Allocation,
    ChannelConfig,
    Grant,
    LinkConfig,
    Reception,
    TransportBlock,
    _core,
)
from gnuradio.mimo_harq.adaptation.mcs import Mcs
from gnuradio.mimo_harq.channels.models import channel_spec
from support.signals import full_grant, payloads, sent_payloads, transmit

STILL = ChannelConfig(channel="eva", doppler=0, snr=22)
FRAMES = 12
LEAN = 13
"""A shape with a short header and one symbol of pilots."""


def heard_frames(link, grants, channel=STILL):
    sent = transmit(link, [*grants, grants[-1]])
    heard = _core.ChannelModel(channel_spec(link, channel)).propagate(sent)
    frames = _core.Demodulator(link._frame_format(), None, True).demodulate(heard)
    return [frame for frame in frames if frame.heard][: len(grants)]


def grant_of(link, frame, shape, edge=0):
    """Each layer has a block from `edge` on, and one before it if there is room."""
    rng, elements = np.random.default_rng(frame), link.data_elements(link.layer_count, shape)
    parts = [(0, edge), (edge, elements - edge)] if edge else [(0, elements)]
    places = [(layer, part) for layer in range(link.layer_count) for part in parts]
    allocations = [
        Allocation(
            TransportBlock(rng.bytes(Mcs(4, 0.4).payload_bytes(count)), process, frame % 16),
            4,
            (layer,),
            first_element=first,
            elements=count,
        )
        for process, (layer, (first, count)) in enumerate(places)
    ]
    return Grant(link.layer_count, allocations, frame=frame, shape=shape)


def unbiased_estimates(frame, loading):
    """[layer, element], by the textbook's filter."""
    y, h = frame.observation()
    h = h.transpose(2, 0, 1).astype(complex)
    matched = h.conj().swapaxes(1, 2)
    weights = np.linalg.solve(matched @ h + loading * np.eye(h.shape[2]), matched)
    return (np.einsum("elr,re->el", weights, y) / np.einsum("elr,erl->el", weights, h)).T


@pytest.mark.parametrize("shape", [0, LEAN])
@pytest.mark.parametrize(
    ("antennas", "detector"), [("1x2", "mmse"), ("2x2", "zf"), ("3x4", "zf"), ("4x4", "mmse")]
)
def test_the_shared_filter_is_the_textbooks(antennas, detector, shape):
    link = LinkConfig(antennas=antennas, detector=detector)
    frames = heard_frames(link, [grant_of(link, n, shape) for n in range(FRAMES)])
    # Noise makes some frames look as if the channel moved.
    *_, frame = (each for each in frames if each.shares_filter)
    detection = _core.FrameDetector(link._detector_settings()).detect(frame, symbols=True)
    np.testing.assert_allclose(
        [symbols for *_, symbols in detection.constellations],
        unbiased_estimates(frame, detector == "mmse"),
        rtol=2e-3,
        atol=2e-3,
    )


@pytest.mark.parametrize("shape", [0, LEAN])
@pytest.mark.parametrize("detector", ["mmse-sic", "mmse-pic", "near-ml"])
def test_blocks_decode_with_edges_inside_a_symbol(detector, shape):
    link = LinkConfig(antennas="2x2", detector=detector)
    grants = [grant_of(link, n, shape, 333 + 251 * n) for n in range(FRAMES)]
    for grant in grants[::2]:
        grant.reception = Reception.DEFERRED
    for grant in grants[::3]:
        grant.allocations[1].power_db = 1
    frames, own = heard_frames(link, grants), _core.FrameDetector(link._detector_settings())
    assert sum(frame.shares_filter for frame in frames) >= FRAMES // 4
    assert [payloads(own.detect(frame)) for frame in frames] == list(map(sent_payloads, grants))


@pytest.mark.parametrize(
    "air", [{"doppler": 100}, {"doppler": 0, "interference": "bursts:10:100u:1m"}]
)
def test_symbols_that_differ_have_filters_of_their_own(air):
    link, rng = LinkConfig(), np.random.default_rng(0)
    grants = [full_grant(link, rng, n) for n in range(FRAMES)]
    channel = ChannelConfig(channel="eva", snr=22, **air)
    frames = heard_frames(link, grants, channel)
    assert frames
    assert not any(frame.shares_filter for frame in frames)
