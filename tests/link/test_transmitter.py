# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's control under faults of the feedback link."""

import random
import zlib

import pytest
from gnuradio.mimo_harq import ChannelConfig, Grant, LinkConfig
from gnuradio.mimo_harq.delivery.sources import IteratorSource, PduQueue, generated_pdus
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.link.transmitter import LinkTransmitter
from gnuradio.mimo_harq.simulation.loop import LinkLoop
from support.links import carry_files

LINK = LinkConfig(rate="3.84M", scheme="mmarq")
CHANNEL = ChannelConfig(channel="rayleigh", doppler=50)


def tampering(change):
    """Puts change(message, earlier messages) between the receiver and the transmitter."""

    def install(loop, grant):
        if grant.frame == 0:
            receive, earlier = loop.transmitter.receive, []

            def tampered(message):
                earlier.append(message)
                for each in change(message, earlier):
                    receive(each)

            loop.transmitter.receive = tampered

    return install


def altered(message, **changes):
    feedback = wire.unpack(message)
    for name, value in changes.items():
        setattr(feedback.report, name, value)
    return wire.pack(feedback._replace(session=random.Random(message).getrandbits(32)))


def of_version_9(message):
    body = b"MH\x09" + message[3:-4]
    return body + zlib.crc32(body).to_bytes(4)


def run(change):
    loop = carry_files(LINK, CHANNEL, 100_000, tampering(change), time_domain=False, perfect=True)
    return loop.transmitter.statistics


@pytest.mark.parametrize(
    "change",
    [
        lambda message, _: [message, message],
        lambda message, earlier: [message, earlier[len(earlier) // 2]],
        lambda message, _: [message[:-1], b"", bytes(70000), message[::-1], message],
        lambda message, _: [altered(message, epoch=99), message],
        lambda message, _: [of_version_9(message), message],
        lambda message, _: [b"MH\x01" + random.Random(message).randbytes(40), message],
    ],
    ids=["repeated", "stale", "malformed", "another link", "another version", "random"],
)
def test_surplus_messages_change_nothing(change):
    clean, faulty = run(lambda message, _: [message]), run(change)
    assert faulty.ignored_reports > 0 == clean.ignored_reports
    assert (faulty.frames, faulty.streams) == (clean.frames, clean.streams)


@pytest.mark.parametrize(
    "change",
    [
        lambda message, earlier: [message] * (random.Random(len(earlier)).random() < 0.5),
        lambda message, earlier: [message] * (not 20 < len(earlier) < 120),
        lambda _, earlier: earlier[-6:-5],
        lambda _, earlier: earlier[:-3:-1] * (len(earlier) % 2),
        lambda message, earlier: [
            message if len(earlier) % 3 else altered(message, acks={77: True})
        ],
        lambda message, earlier: [
            message if len(earlier) % 3 else altered(message, post_sinr_db=())
        ],
    ],
    ids=["half lost", "cut", "late", "reordered", "wrong processes", "wrong layers"],
)
def test_the_data_arrives_without_the_reports_that_fail(change):
    assert run(change).lost_reports > 0


def test_a_frame_waits_for_the_report_of_feedback_delay_before():
    link, seen = LinkConfig(feedback_delay=7, scheme="mmarq"), []

    def note(loop, grant):
        seen.extend(
            (grant.frame - a.block.process % 7, a.block.transmissions) for a in grant.allocations
        )
        assert len(loop.transmitter.users[0].in_flight) == min(grant.frame + 1, 7)

    carry_files(link, CHANNEL, 100_000, note)
    assert any(transmissions > 1 for _, transmissions in seen)


def test_a_channel_delay_of_several_frames():
    loop = carry_files(LinkConfig(scheme="mmarq"), ChannelConfig(delay=30000, sfo=20), 200_000)
    assert loop.transmitter.statistics.first_error_rate < 0.25


def test_feedback_of_another_version_is_named():
    sender = LinkTransmitter(LINK, [PduQueue()], 0)
    sender.receive(of_version_9(wire.pack(wire.Feedback(wire.Kind.SILENCE, 0, 1, 1))))
    assert sender.mismatch == "the receiver sends feedback of version 9; this release reads 1"


@pytest.mark.parametrize("scheme", ["auto", "mmarq", "eigenmode"])
def test_frame_and_serial_numbers_wrap_unnoticed(scheme):
    def renumbered(message, _):
        feedback = wire.unpack(message)
        return [wire.pack(feedback._replace(serial=(feedback.serial - 20) % 2**32))]

    link = LinkConfig(rate="3.84M", scheme=scheme)
    loop = LinkLoop(link, CHANNEL, [IteratorSource(generated_pdus(0))], time_domain=False)
    sender, expected = loop.transmitter, generated_pdus(0)
    sender._next_frame = 65536 - 30
    tampering(renumbered)(loop, Grant(1))
    for _ in range(150):
        for arrival in loop.send(loop.next_grant()):
            assert arrival.pdus == [next(expected) for _ in arrival.pdus]
    assert sender.confirmed_bytes > 100_000
    assert (sender.statistics.lost_reports, sender.statistics.ignored_reports) == (0, 0)


def test_an_idle_link_that_nobody_answers_keeps_calling_and_notices_data():
    transmitter = LinkTransmitter(LINK, [queue := PduQueue()], 0)
    for _ in range(3 * LINK.feedback_delay):
        transmitter.time_out()
        assert not transmitter.next_grant().allocations
    queue.offer(b"x")
    transmitter.time_out()
    assert not transmitter.idle
    assert transmitter.next_grant().allocations


def test_the_receiver_counts_the_air_time_of_frames_that_it_missed():
    link = LinkConfig(antennas="1x1", rate="1.92M")
    loop = carry_files(link, ChannelConfig(channel="rayleigh", snr=0, doppler=50), 3000)
    sent, heard = loop.transmitter.statistics, loop.receivers[0].statistics
    assert sent.missed_frames > 0.2 * sent.frames
    assert heard.frames == pytest.approx(sent.frames, rel=0.1)
