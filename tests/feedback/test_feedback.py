# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import zlib
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, Report
from gnuradio.mimo_harq._core import DeliveryStatus
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.feedback.faults import FeedbackFaults
from hypothesis import given
from hypothesis import strategies as st

STATUS = DeliveryStatus(70000, ((80000, 81000), (90000, 95000)), True)
REPORT = Report(513, 40000, 3, {200: True, 1: False}, (12.25, -3.0), STATUS)
MESSAGE = wire.Feedback(wire.Kind.REPORT, 3, 0xDEADBEEF, 77, REPORT)


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4)


def test_messages_survive_the_wire():
    for message in (MESSAGE, wire.Feedback(wire.Kind.SILENCE, 0, 1, 2)):
        assert wire.unpack(wire.pack(message)) == message


def test_every_truncation_and_bit_error_is_refused():
    data = wire.pack(MESSAGE)
    damaged = [data[:length] for length in range(len(data))]
    damaged += [
        (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))
    ]
    for message in damaged:
        with pytest.raises(ValueError, match="feedback message"):
            wire.unpack(message)


def test_another_version_is_named():
    with pytest.raises(ValueError, match="version 9"):
        wire.unpack(sealed(b"MH\x09" + wire.pack(MESSAGE)[3:-4]))


@given(st.integers(3, 40), st.binary(max_size=60))
def test_nonsense_under_a_valid_crc_raises_only_value_error(kept, rest):
    with contextlib.suppress(ValueError):
        assert wire.unpack(sealed(wire.pack(MESSAGE)[:kept] + rest)).kind in list(wire.Kind)


def test_faults_happen_at_their_rates():
    faults = FeedbackFaults(ChannelConfig(feedback_loss=0.2, feedback_ber=0.06))
    reports = [wire.unpack(faults.apply(wire.pack(MESSAGE))).report for _ in range(10000)]
    kept = list(filter(None, reports))
    assert len(kept) == pytest.approx(8000, abs=150)
    assert np.mean([report.acks[1] for report in kept]) == pytest.approx(0.06, abs=0.01)
    unharmed = np.mean([report.post_sinr_db[0] == 12.25 for report in kept])
    assert unharmed == pytest.approx(0.94**8, abs=0.02)


def test_requested_parts_survive_the_wire():
    channel = np.random.default_rng(0).normal(size=(25, 3, 4)).astype(np.float32).view(np.complex64)
    extras = {"layer_order": (1, 0), "linear_sinr_db": (1.5, 2), "alone_sinr_db": (4, 8)}
    report = replace(REPORT, channel_sums=(3.0, 0.25), channel=channel, **extras)
    data = wire.pack(MESSAGE._replace(report=report))
    back = wire.unpack(data).report
    np.testing.assert_allclose(back.channel, channel, atol=0.03)
    assert replace(back, channel=None) == replace(report, channel=None)
    assert len(data) - len(wire.pack(MESSAGE)) == 4 * 3 + 2 + 8 + 4 + 7 + 2 * 25 * 3 * 2
