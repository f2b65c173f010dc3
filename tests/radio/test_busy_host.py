# SPDX-License-Identifier: GPL-3.0-or-later
"""The lead and the load follow the host. Hosts here are simulated, so nothing is timed."""

import heapq
import re
from collections import deque

import pytest
from gnuradio.mimo_harq import LinkConfig
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.link.advice import radio_advice
from gnuradio.mimo_harq.link.lead import LONGEST_LEAD_S, Lead
from gnuradio.mimo_harq.link.load import LoadControl

SLOT_S = 1e-3


def late_slots(lead, delay_ms, slots):
    """`delay_ms` gives each slot's delay from its planning to the radio."""
    late = 0
    for slot in slots:
        spare_s = lead.seconds - delay_ms(slot) / 1e3
        late += spare_s < 0
        lead.observe(slot * SLOT_S, spare_s)
    return late


def stalling(slot):
    return max(12 - slot % 50, 0.5)


def test_the_lead_rises_with_stalls_and_falls_when_they_end():
    lead = Lead(0)
    assert late_slots(lead, lambda _: 0.5, range(1000)) == 0
    assert lead.seconds < 0.003
    assert late_slots(lead, stalling, range(1000, 6000)) < 25
    assert 0.012 < lead.seconds < 0.016
    late_slots(lead, lambda _: 0.5, range(6000, 9200))
    assert lead.seconds < 0.003


def test_one_stall_does_not_move_the_lead_and_none_moves_it_past_its_limit():
    lead = Lead(0)
    late_slots(lead, lambda slot: 30 if slot == 700 else 0.5, range(1000))
    assert lead.seconds < 0.003
    late_slots(lead, lambda _: 300, range(1000, 1200))
    assert lead.seconds == LONGEST_LEAD_S


def test_a_lead_that_the_user_fixes_stays():
    lead = Lead(0.004)
    assert late_slots(lead, stalling, range(1000)) == 20 * 8
    assert lead.seconds == 0.004


def run_receiver(cost_of, slots=12_000):
    """A receiver that takes `cost_of(slot)` slots for a frame, and sheds 48 slots of backlog.

    Returns the slots of the frames that it decoded, and of those that it shed.
    """
    load, waiting, reports, decoded, shed = LoadControl(SLOT_S), deque(), [], [], []
    free_at, has_shed, resting_until = 0.0, False, 0
    for slot in range(slots):
        while reports and reports[0][0] <= slot:
            load.observe(heapq.heappop(reports)[1], user=0)
            load.count_answer()
        if slot >= resting_until:
            resting_until = slot + load.rest_before(slot)
            waiting += [slot + 5] * (resting_until == slot)
        if waiting and slot - waiting[0] > 48:
            shed += waiting
            waiting, has_shed = deque(), True
        while waiting and (start := max(free_at, waiting[0])) < slot + 1:
            free_at = start + cost_of(slot)
            backlog = wire.SHEDDING if has_shed else int(start - waiting[0])
            heapq.heappush(reports, (free_at + 1, backlog))
            decoded.append(waiting.popleft())
            has_shed = False
    return decoded, shed


@pytest.mark.parametrize("cost", [1.2, 3, 10])
def test_a_slow_receiver_gets_a_steady_share_and_sheds_nothing(cost):
    decoded, shed = run_receiver(lambda _: cost)
    assert max(shed, default=0) < 1000
    for second in range(2, 11):
        assert 0.8 < sum(slot // 1000 == second for slot in decoded) * cost / 1000 < 1.03


def test_a_receiver_that_stalls_and_catches_up_is_not_slowed():
    decoded, shed = run_receiver(lambda slot: 12 if slot % 50 == 0 else 0.5)
    assert (len(decoded), shed) == (pytest.approx(12_000, abs=20), [])


def test_the_load_comes_back():
    decoded, _ = run_receiver(lambda slot: 3 if slot < 3000 else 0.5)
    assert sum(8000 <= slot < 9000 for slot in decoded) == 1000


def test_the_backlog_travels_in_feedback_only_when_there_is_one():
    plain = wire.Feedback(wire.Kind.SILENCE, 0, 1, 2)
    behind = wire.pack(plain._replace(backlog=9))
    assert behind[:-4] == wire.pack(plain)[:-4] + bytes([8, 0, 1, 9])
    assert wire.unpack(behind).backlog == 9


@pytest.mark.parametrize(
    ("counters", "lead", "advice"),
    [
        ({"late_bursts": 5, "late_packets": 40}, 0, None),
        ({"late_bursts": 50, "shed_frames": 20}, 4, "5.0% of the slots were late.*raise --lead"),
        ({"skipped_slots": 50, "real_time_priority": 0}, 0, "real-time priority"),
        ({"rested_slots": 600, "skipped_slots": 20}, 0, "60% of the slots.*lower --rate"),
        ({"overflows": 3}, 0, "rmem_max"),
        ({"rx_clipped": 100_000}, 0, "lower --rx-gain"),
    ],
)
def test_the_advice_is_about_the_costliest_fault(counters, lead, advice):
    line = radio_advice(counters, 1000, LinkConfig(lead=lead))
    assert re.search(advice, line) if advice else line is None
