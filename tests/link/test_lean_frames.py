# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 of the frame: its shapes, how the ends agree on it, and what it gains."""

from collections import Counter

import numpy as np
import pytest
from gnuradio.mimo_harq import Allocation, ChannelConfig, Grant, LinkConfig, TransportBlock, _core
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.simulation.runs import Method, Point
from support.command import run_json
from support.links import measure
from support.signals import gaussian, payloads, receive, sent_payloads, transmit

CABLE = ChannelConfig(channel="awgn", snr=42)
NARROW = LinkConfig(rate="1.92M")


def grants_of(link, channel, frames=100, edit=lambda frame, message: message):
    """`edit` may change each feedback message on its way."""
    loop, grants = Point(link, channel, Method(frames=frames)).new_loop(), []
    take = loop.transmitter.receive
    loop.transmitter.receive = lambda data: take(wire.pack(edit(len(grants), wire.unpack(data))))
    while grant := loop.next_grant():
        grants.append(grant)
        loop.send(grant)
    return grants[:frames]


def most_bits(grants):
    return max(each.bits_per_symbol for grant in grants for each in grant.allocations)


@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": "1x1", "rate": "1.92M", "symbols": 7},
        {"antennas": "2x2", "rate": "3.84M", "pilot_symbols": 6},
        {"antennas": "4x4"},
        {"antennas": "6x2", "rate": "15.36M", "header_elements": 144},
    ],
)
def test_every_shape_is_read_without_being_told(settings):
    link, rng, grants = LinkConfig(**settings), np.random.default_rng(0), []
    for shape in rng.permutation([0] * 6 + list(range(4, 36))).tolist():
        if link._resources.fits(shape):
            size = link.data_elements(link.layer_count, shape) // 4 + 1
            block = TransportBlock(rng.bytes(size), 0, len(grants) % 16)
            allocation = Allocation(block, 4, tuple(range(link.layer_count)))
            grants.append(Grant(link.layer_count, [allocation], frame=len(grants), shape=shape))
    mixing = np.exp(
        2j * np.pi * np.outer(range(link.rx_antennas), range(link.tx_antennas)) / link.rx_antennas
    )
    heard = mixing.astype(np.complex64) @ transmit(link, grants)
    detections = receive(link, heard + gaussian(rng, heard.shape, 1e-5))
    assert len(grants) > 15
    assert list(map(payloads, detections)) == list(map(sent_payloads, grants))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shape": 36}, "shape"),
        ({"shape": 2}, "no room"),
        ({"shape": 8, "antennas": (1,)}, "first"),
    ],
)
def test_an_impossible_shape_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        _core.FrameEncoder(NARROW._frame_format()).encode(Grant(1, **changes))


def test_it_starts_in_version_1_and_leaves_it_for_1024_qam():
    grants = grants_of(NARROW, CABLE)
    assert not any(grant.shape for grant in grants[:4])
    assert all(grant.shape for grant in grants[20:])
    assert most_bits(grants) == 10


@pytest.mark.parametrize(
    ("settings", "old_user"), [({}, 0), ({"users": 3}, 2), ({"frame_version": 1}, None)]
)
def test_one_old_receiver_or_the_setting_holds_it_to_version_1(settings, old_user):
    def edit(_, message):
        return message._replace(advice=None) if message.user == old_user else message

    grants = grants_of(LinkConfig(rate="1.92M", **settings), CABLE, edit=edit)
    assert not any(grant.shape for grant in grants)
    assert most_bits(grants) == 8


@pytest.mark.parametrize("kind", [wire.Kind.ERASED, wire.Kind.SILENCE])
def test_it_falls_back_while_reports_stop_or_headers_are_missed(kind):
    def edit(frame, message):
        return message._replace(kind=kind, report=None) if 40 <= frame < 70 else message

    lean = [grant.shape > 0 for grant in grants_of(NARROW, CABLE, edit=edit)]
    assert all(lean[20:40] + lean[85:])
    assert not any(lean[50:70])


def test_a_receiver_that_joins_late_reads_the_next_frame():
    grants = grants_of(NARROW, ChannelConfig(channel="awgn", snr=20))[50:60]
    samples = transmit(NARROW, grants)[:, 700:]
    samples += gaussian(np.random.default_rng(0), samples.shape, 1e-5)
    assert [each.frame for each in receive(NARROW, samples)] == list(range(51, 60))


@pytest.mark.parametrize(("doppler", "pilot_symbols"), [(2, 0), (70, 1), (300, 2)])
def test_the_pilots_follow_the_doppler_spread(doppler, pilot_symbols):
    channel = ChannelConfig(channel="eva", doppler=doppler, snr=18)
    grants = grants_of(LinkConfig(precoding=False), channel, 200)[100:]
    assert Counter(grant.shape % 4 for grant in grants).most_common(1)[0][0] == pilot_symbols


def test_echoes_that_the_preamble_cannot_resolve_bring_the_layers_own_pilots_back():
    link = LinkConfig(antennas="8x2", tx_selection=False, precoding=False)
    flat, echoing = (ChannelConfig(channel=name, doppler=2, snr=25) for name in ("epa", "etu"))
    assert grants_of(link, flat)[-1].shape % 4 < 3
    assert grants_of(link, echoing)[-1].shape % 4 == 3


def test_the_header_shrinks_as_the_snr_grows():
    link = LinkConfig()
    grants = (grants_of(link, ChannelConfig(channel="awgn", snr=snr)) for snr in (0, 10, 30))
    low, middle, high = (
        np.mean([link._resources.header_elements(g.shape) for g in each[50:]]) for each in grants
    )
    assert low > 1.5 * middle > 2.25 * high


@pytest.mark.parametrize(
    ("settings", "least_mbps"),
    [("--antennas 4x4 --channel eva --doppler 70 --snr 10", 27), ("--channel awgn --snr 42", 62)],
)
def test_the_goodput_with_the_defaults(settings, least_mbps):
    [result] = run_json("simulate --workers 1", settings)
    # Another instruction set rounds differently, and so gives another sample.
    assert result["goodput_bps"] > 0.98 * least_mbps * 1e6


def test_echoes_beyond_the_prefix_are_not_taken_for_interference():
    air = {"antennas": "4x4", "channel": "etu", "doppler": 5, "snr": 35, "csi": "estimated"}
    rejecting, plain = (measure(150, rejection=each, **air) for each in (True, False))
    assert rejecting["goodput_bps"] > 0.97 * plain["goodput_bps"]


@pytest.mark.parametrize("asks", [False, True])
def test_a_users_scheme_gets_lean_frames_only_by_asking(tmp_path, asks):
    (tmp_path / "mine.py").write_text(f"""
from gnuradio.mimo_harq import find_scheme

class Mine(find_scheme("mmarq")):
    def plan(self):
        grant = super().plan()
        if {asks}:
            assert self.fit_frame(grant, 2, 2) == self.config.data_elements(2, grant.shape)
        return grant
""")
    grants = grants_of(LinkConfig(rate="1.92M", scheme=str(tmp_path / "mine.py")), CABLE, 40)
    assert any(grant.shape for grant in grants) == asks
