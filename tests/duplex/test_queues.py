# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.mimo_harq.delivery import sources
from gnuradio.mimo_harq.delivery.sources import PacketQueue


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 0.0

        @classmethod
        def monotonic(cls):
            return cls.now

    monkeypatch.setattr(sources, "time", Clock)
    return Clock


@pytest.mark.parametrize("patience_s", [0, 0.5])
def test_lasting_overload_is_bounded_by_time_and_counted(clock, patience_s):
    queue, delays_ms = PacketQueue(0.03, patience_s), []
    for tick in range(3000):
        clock.now = tick / 1000
        for _ in range(3):
            queue.offer(tick.to_bytes(1400))
        delays_ms.append(tick - int.from_bytes(queue.pull()))
    assert 25 < max(delays_ms[1000:]) <= 31
    assert queue.dropped + len(queue._pdus) == 6000


@pytest.mark.parametrize("case", ["a burst", "no receiver yet"])
def test_a_patient_queue_keeps_the_rest(clock, case):
    queue = PacketQueue(0.03, 0.5)
    for tick in range(300):
        clock.now = tick / (1000 if case == "a burst" else 100)
        queue.offer(b"x")
        if case == "a burst" and tick % 10 == 0:
            queue.pull()
    clock.now += 10
    assert len(list(iter(queue.pull, None))) == (270 if case == "a burst" else 300)
