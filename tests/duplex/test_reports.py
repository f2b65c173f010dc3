# SPDX-License-Identifier: GPL-3.0-or-later
"""Reports over the air, slot by slot."""

import random
from contextlib import suppress

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, _core
from gnuradio.mimo_harq.channels.models import channel_spec
from gnuradio.mimo_harq.delivery.sources import IteratorSource, generated_pdus
from gnuradio.mimo_harq.duplex import bundle
from gnuradio.mimo_harq.duplex.courier import Courier
from gnuradio.mimo_harq.duplex.envelope import Envelopes
from gnuradio.mimo_harq.duplex.station import Station
from gnuradio.mimo_harq.duplex.turns import Turns
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.schemes.registry import SCHEMES
from gnuradio.mimo_harq.simulation.air_loop import AirLoop
from hypothesis import given
from hypothesis import strategies as st
from support.command import random_file, run_json
from support.links import measure

EVA = ChannelConfig(channel="eva", doppler=20, snr=14)
LINK = LinkConfig(rate="3.84M")


def carry(loop, until=lambda: False):
    received = []
    while not until() and (grant := loop.next_grant()):
        assert loop.slot < 20000, "the link has stalled"
        received += [pdu for arrival in loop.send(grant) for pdu in arrival.pdus]
    return received + [pdu for arrival in loop.take_arrivals() for pdu in arrival.pdus]


def test_air_feedback_keeps_three_quarters_of_the_goodput():
    air = {"channel": "eva", "doppler": 20, "snr": 14, "csi": "estimated"}
    share = (
        measure(1000, feedback="air", **air)["goodput_bps"] / measure(1000, **air)["goodput_bps"]
    )
    assert 0.75 < share < 18 / 20


@pytest.mark.parametrize(
    ("scheme", "snr"), [*((each, 14) for each in SCHEMES), ("auto", 0), ("mmarq", 0)]
)
def test_a_file_crosses_with_every_scheme(scheme, snr):
    sent = [random.Random(i).randbytes(500) for i in range(3 + 2 * snr)]
    link = LinkConfig(scheme=scheme, antennas="4x4" if "stbc" in scheme else "2x2")
    loop = AirLoop(
        link, ChannelConfig(channel="eva", doppler=20, snr=snr), [IteratorSource(iter(sent))], 6000
    )
    assert carry(loop) == sent


def test_the_scheme_sees_the_reports_that_were_made_with_their_matrices(monkeypatch):
    loop = AirLoop(LinkConfig(scheme="eigenmode"), EVA, [IteratorSource(generated_pdus(0))], 200)
    made, seen, post = {}, [], loop.follower._courier.post

    def note(message):
        report = wire.unpack(message).report
        made[report.frame] = report
        post(message)

    monkeypatch.setattr(loop.follower._courier, "post", note)
    monkeypatch.setattr(
        loop.transmitter.users[0].scheme, "observe", lambda _, report: seen.append(report)
    )
    carry(loop)
    assert len(seen) > 100
    assert all(
        (each.acks, each.post_sinr_db) == (made[each.frame].acks, made[each.frame].post_sinr_db)
        for each in seen
    )
    with_matrices = [each for each in seen if each.channel is not None]
    assert len(with_matrices) > 1
    assert all((each.channel == made[each.frame].channel).all() for each in with_matrices)


def test_a_lost_control_frame_loses_no_report():
    loop = AirLoop(
        LinkConfig(),
        ChannelConfig(channel="awgn", snr=25),
        [IteratorSource(generated_pdus(0))],
        400,
    )
    hear, count = loop.transmitter.hear, iter(range(999))
    loop.transmitter.hear = lambda detection: [] if next(count) % 3 == 1 else hear(detection)
    carry(loop)
    assert loop.transmitter.statistics.missed_frames == 0
    assert loop.transmitter.messages_read > 300


@pytest.mark.parametrize("fault", ["cut", "leader", "follower"])
def test_traffic_resumes_within_a_second_and_no_byte_is_wrong(fault):
    link, source = (
        LinkConfig(rate="1.92M"),
        IteratorSource(bytes([n % 256]) * 200 for n in range(10**9)),
    )
    loop = AirLoop(link, EVA, [source])
    received, way = carry(loop, lambda: loop.slot > 200), loop._ways[1]
    if fault == "cut":
        usual, back_at = way._channel, loop.slot + 2000
        way._channel = _core.ChannelModel(channel_spec(link, ChannelConfig(snr=-30)))
        loop.on_idle = lambda: loop.slot == back_at and setattr(way, "_channel", usual)
    else:
        leads, back_at = fault == "leader", loop.slot
        station = Station(
            link, leads, source if leads else None, Envelopes(b"restarts", leads), 77, loop._turns
        )
        setattr(loop, "transmitter" if leads else "follower", station)
    received += carry(loop, lambda: loop.slot > back_at + 500)
    resumed = carry(loop, lambda: loop.slot > back_at + 1000)
    assert len(resumed) > 100
    assert all(pdu == pdu[:1] * 200 for pdu in received + resumed)
    assert fault != "cut" or [pdu[0] for pdu in received + resumed] == [
        n % 256 for n in range(len(received + resumed))
    ]


def test_the_loopback_counts_the_air_time_of_the_way_back(tmp_path):
    sent = random_file(tmp_path, 200_000)
    [result] = run_json(
        "loopback --feedback air --reverse-snr 8 --input", sent, "--output", tmp_path / "out"
    )
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()
    assert result["goodput_bps"] < 0.9 * 8 * 200_000 / (result["frames"] * 1e-3)


def greeted(secrets=(b"k" * 32,) * 2):
    pytest.importorskip("nacl")
    leader, follower = (
        Envelopes(b"leader-1", True, secrets[0]),
        Envelopes(b"follow-1", False, secrets[1]),
    )
    for sender, receiver in (leader, follower), (follower, leader), (leader, follower):
        receiver.unwrap(sender.wrap(b""))
    return leader, follower


def test_a_key_hides_what_is_sent_and_refuses_changes_replays_and_reflections():
    leader, follower = greeted()
    for seal, open_it, reflect in (
        (leader.wrap, follower.unwrap, leader.unwrap),
        (leader.seal_pdu, follower.open_pdu, leader.open_pdu),
    ):
        sealed = seal(b"a secret")
        assert b"secret" not in sealed
        for place in range(len(sealed)):
            with pytest.raises(ValueError, match=r"key|replay|version"):
                open_it(sealed[:place] + bytes([sealed[place] ^ 1]) + sealed[place + 1 :])
        assert open_it(sealed) == (b"a secret", True)
        for refuse in open_it, reflect:
            with pytest.raises(ValueError, match=r"key|replay"):
                refuse(sealed)


def test_nothing_from_before_a_restart_is_believed():
    leader, follower = greeted()
    block, pdu = leader.wrap(b"old"), leader.seal_pdu(b"old")
    restarted = Envelopes(b"follow-2", False, b"k" * 32)
    assert not restarted.unwrap(block).is_current
    with pytest.raises(ValueError, match="before its sender was known"):
        restarted.open_pdu(pdu)
    other = Envelopes(b"leader-2", True, b"k" * 32)
    other.unwrap(follower.wrap(b""))
    assert follower.unwrap(other.wrap(b"")).is_current
    for replay, old in (follower.unwrap, block), (follower.open_pdu, pdu):
        with pytest.raises(ValueError, match=r"key|replay"):
            replay(old)


@pytest.mark.parametrize(
    ("secrets", "cause"),
    [
        ((b"a" * 32, b"b" * 32), "another key"),
        ((None, b"b" * 32), "no key"),
        ((b"a" * 32, None), "has a key"),
    ],
)
def test_keys_that_differ_are_named(secrets, cause):
    with pytest.raises(ValueError, match=cause):
        greeted(secrets)


@given(st.binary(max_size=60), st.lists(st.binary(min_size=6, max_size=200), max_size=3))
def test_any_control_block_is_taken_or_refused(noise, entries):
    leader, follower = greeted((None, None))
    shaped = bundle.pack(
        bundle.Bundle(
            0, 0, 0, 0, Turns(1, 1, 1), 0, b"\0", [e[:4] + b"\0\0" + e[6:] for e in entries]
        )
    )
    courier = Courier(LINK, follower)
    assert len(courier.take([leader.wrap(shaped)])[1]) == len(entries)
    for block in noise, leader.wrap(b"\0" + noise), leader.wrap(shaped + noise):
        with suppress(ValueError):
            courier.take([block])
