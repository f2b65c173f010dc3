# SPDX-License-Identifier: GPL-3.0-or-later
import random

import pytest
from gnuradio.mimo_harq._core import DeliveryReceiver
from gnuradio.mimo_harq.delivery.sender import DeliverySender
from gnuradio.mimo_harq.delivery.sources import IteratorSource, PduQueue, generated_pdus
from hypothesis import given
from hypothesis import strategies as st

SIZES = st.lists(st.sampled_from([1, 2, 7, 100, 1500, 65535, 65536]), max_size=12)


def carry(pdus, acknowledged, rng, loss, block_sizes=(24, 200, 3000, 60000)):
    """Through a HARQ that loses, repeats and reorders blocks, and loses statuses."""
    sender, receiver = DeliverySender(IteratorSource(iter(pdus)), acknowledged), DeliveryReceiver()
    delivered, held = [], {}
    for frame in range(100_000):
        if (process := rng.randrange(8)) in held:
            if rng.random() >= loss:
                delivered += receiver.accept(held[process])
            if rng.random() < 0.7:
                sender.release(process, frame)
                del held[process]
        elif sender.backlog_bytes():
            held[process] = sender.take(process, size := rng.choice(block_sizes))
            assert len(held[process]) == size
        if rng.random() < 0.5:
            sender.observe(receiver.status(), frame)
        if sender.finished:
            return delivered, sender, receiver
    raise AssertionError("delivery stalled")


@given(SIZES, st.integers(), st.sampled_from([0, 0.3, 0.8]))
def test_acknowledged_pdus_come_out_once_in_order_and_unchanged(sizes, seed, loss):
    rng = random.Random(seed)
    pdus = [rng.randbytes(size) for size in sizes]
    delivered, sender, receiver = carry(pdus, True, rng, loss)
    assert delivered == pdus
    assert receiver.intact
    assert (receiver.lost_pdus, sender.confirmed_bytes) == (0, sum(sizes))


@given(SIZES, st.integers(), st.sampled_from([0, 0.3, 0.8]))
def test_unacknowledged_losses_are_counted(sizes, seed, loss):
    rng = random.Random(seed)
    pdus = [rng.randbytes(size) for size in sizes]
    delivered, _, receiver = carry(pdus, False, rng, loss)
    remaining = iter(pdus)
    assert all(pdu in remaining for pdu in delivered)
    assert receiver.ended
    assert receiver.lost_pdus == len(pdus) - len(delivered)
    assert receiver.intact == (delivered == pdus)
    assert loss or receiver.intact


def test_a_lost_block_costs_only_the_pdus_in_it():
    pdus = [bytes([i % 256]) * 96 for i in range(5000)]
    delivered, _, _ = carry(pdus, False, random.Random(0), 0.1, block_sizes=[1014])
    assert 0.88 < len(delivered) / len(pdus) < 0.98


def test_offsets_and_serial_numbers_wrap():
    rng = random.Random(0)
    pdus = [rng.randbytes(500) for _ in range(36000)]
    assert sum(map(len, pdus)) > 1 << 24
    assert len(pdus) > 1 << 15
    delivered, _, receiver = carry(pdus, True, rng, 0.2, block_sizes=[9000])
    assert delivered == pdus
    assert receiver.lost_pdus == 0


def test_the_sender_stops_at_its_window():
    sender, taken = DeliverySender(IteratorSource(generated_pdus(0)), True), 0
    while sender.backlog_bytes():
        taken += len(sender.take(0, 60000))
        sender.release(0, 0)
    assert 0 <= taken - (4 << 20) < 200_000


def test_a_block_that_fooled_the_decoder_delivers_nothing():
    sender, receiver = DeliverySender(IteratorSource(iter([b"abc"])), True), DeliveryReceiver()
    block = sender.take(0, sender.backlog_bytes())
    for index in range(len(block)):
        assert receiver.accept(block[:index] + bytes([block[index] ^ 1]) + block[index + 1 :]) == []
    assert receiver.damaged_blocks == len(block)
    assert receiver.accept(block) == [b"abc"]


def test_the_queue_is_bounded_and_checks_sizes():
    queue = PduQueue(capacity_bytes=10000)
    assert [queue.offer(bytes(4000)) for _ in range(3)] == [True, True, False]
    queue.close()
    assert [len(queue.pull()) for _ in range(3)] == [4000, 4000, 0]
    for size in (0, 65537):
        with pytest.raises(ValueError, match="1 to 65536 bytes"):
            queue.offer(bytes(size))


def test_a_receiver_that_starts_from_an_old_floor_is_told_the_new_one():
    queue = PduQueue()
    for serial in range(3):
        queue.offer(bytes([serial]) * 82)
    sender, first, second = DeliverySender(queue, True), DeliveryReceiver(), DeliveryReceiver()
    blocks = [sender.take(process, 100) for process in range(3)]
    for process, receiver in enumerate([first, second, second]):
        assert len(receiver.accept(blocks[process])) == (receiver is first)
        sender.release(process, process)
        sender.observe(receiver.status(), process)
    assert second.accept(sender.take(0, sender.backlog_bytes())) == [b"\1" * 82, b"\2" * 82]


def test_more_pdus_than_there_are_serial_numbers_are_not_lost_uncounted():
    sender = DeliverySender(IteratorSource(iter([bytes(16)] * 40_000)), False)
    receiver, delivered = DeliveryReceiver(), 0
    for frame in range(1000):
        block = sender.take(0, 2014)
        sender.release(0, frame)
        if not 0 < frame < 350:
            delivered += len(receiver.accept(block))
            sender.observe(receiver.status(), frame)
    assert receiver.ended
    assert receiver.lost_pdus == 40_000 - delivered > 30_000
