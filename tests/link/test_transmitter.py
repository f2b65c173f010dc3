# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's control under faults of the feedback link."""

import random

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.feedback import wire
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
    ],
    ids=["repeated", "stale", "malformed", "another link"],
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
