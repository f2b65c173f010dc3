# SPDX-License-Identifier: GPL-3.0-or-later
"""Every scheme against a model of a receiver that answers at random, and may lie."""

import random

import numpy as np
import pytest
from gnuradio.mimo_harq import LinkConfig, Reception, Report, Request, _core
from gnuradio.mimo_harq.delivery.sources import IteratorSource
from gnuradio.mimo_harq.feedback import wire
from gnuradio.mimo_harq.link.real_time import RealTimeTransmitter
from gnuradio.mimo_harq.link.transmitter import LinkTransmitter
from gnuradio.mimo_harq.schemes.registry import SCHEMES
from hypothesis import given, settings
from hypothesis import strategies as st

SHARES = st.sampled_from([0, 0.06, 0.5])
SETTINGS = st.fixed_dictionaries(
    {
        "antennas": st.sampled_from(["2x2", "4x4", "4x2", "6x3"]),
        "max_retransmissions": st.sampled_from([0, 1, 8]),
        "feedback_delay": st.sampled_from([2, 4, 9]),
        "combining": st.sampled_from(["ir", "chase", "none"]),
        "order": st.sampled_from(["fixed", "best-first"]),
        "group_size": st.sampled_from([1, 2]),
    }
)


class Model:
    """Holds the rules of stop-and-wait, and checks each grant against them."""

    def __init__(self, link, rng, errors, losses, lies):
        self.link, self.rng = link, rng
        self.errors, self.losses, self.lies = errors, losses, lies
        self.delivery, self.pdus = _core.DeliveryReceiver(), []
        self.blocks, self.tries, self.serial = {}, {}, 0

    def check(self, grant):
        _core.grant_message(self.link._resources, grant)
        shares = [
            10 ** (each.power_db / 10) * len(each.layers) / grant.layers
            for each in grant.allocations
            if each.first_element == 0
        ]
        assert sum(shares) < 1.001
        for allocation in grant.allocations:
            block, earlier = allocation.block, self.blocks.get(allocation.block.process)
            assert not block.done
            if earlier is not block:
                assert earlier is None or (earlier.done and earlier.sequence != block.sequence)
                self.blocks[block.process], self.tries[block.process] = block, 0
            self.tries[block.process] += not allocation.continued
            assert self.tries[block.process] == block.transmissions
            assert block.transmissions <= self.link.max_retransmissions + 1

    def answer(self, grant):
        self.check(grant)
        self.serial += 1
        if self.rng.random() < self.losses / 2:
            return wire.pack(wire.Feedback(wire.Kind.SILENCE, 0, 1, self.serial))
        report = Report(grant.frame, grant.epoch, post_sinr_db=self.sinrs(grant.layers))
        for allocation in grant.allocations:
            if decoded := self.rng.random() >= self.errors:
                self.pdus += self.delivery.accept(allocation.block.payload)
            report.acks[allocation.block.process] = decoded != (self.rng.random() < self.lies)
        report.delivery = self.delivery.status()
        self.add_parts(grant, report)
        lost = self.rng.random() < self.losses
        return b"" if lost else wire.pack(wire.Feedback(0, 0, 1, self.serial, report))

    def sinrs(self, count):
        return tuple(self.rng.choice([-20, 3, 9, 15, 43]) for _ in range(count))

    def add_parts(self, grant, report):
        """A liar also sends parts that nobody asked for, and in the wrong sizes."""
        rng, lying = self.rng, self.rng.random() < self.lies
        requests = rng.randrange(16) if lying else grant.requests
        antennas = rng.randint(1, 8) if lying else self.link.tx_antennas
        if requests & Request.BEST_ORDER:
            report.layer_order = tuple(rng.sample(range(grant.layers), grant.layers))
        if requests & Request.LAYER_SINRS:
            report.linear_sinr_db = self.sinrs(grant.layers)
            report.alone_sinr_db = self.sinrs(grant.layers)
        if requests & Request.CHANNEL_SUMS:
            report.channel_sums = tuple(rng.choice([0, 1, 5e4]) for _ in range(antennas))
        if requests & Request.CHANNEL_MATRICES:
            shape = rng.choice([1, 15]) if lying else 15, rng.randint(1, 4), 2 * antennas
            parts = np.random.default_rng(rng.getrandbits(32)).normal(size=shape)
            report.channel = (parts * rng.choice([0, 3, 1e4])).astype(np.float32).view(np.complex64)
        if grant.reception == Reception.DEFERRED or lying:
            report.information = {process: 2.5 * rng.random() for process in report.acks}
            report.late_acks = tuple(
                rng.randrange(256) % rng.choice([8, 256]) for _ in range(lying)
            )


def start(kind, scheme, chosen, seed, *shares):
    link, rng = LinkConfig(scheme=scheme, rate="3.84M", **chosen), random.Random(seed)
    pdus = [rng.randbytes(rng.choice([1, 300, 4000])) for _ in range(20)]
    return kind(link, [IteratorSource(iter(pdus))], 7), Model(link, rng, *shares), pdus


@pytest.mark.parametrize("scheme", SCHEMES)
@settings(max_examples=25)
@given(SETTINGS, st.integers(), SHARES, SHARES, SHARES)
def test_in_lock_step(scheme, chosen, seed, errors, losses, lies):
    sender, model, pdus = start(LinkTransmitter, scheme, chosen, seed, errors, losses, lies)
    for _ in range(50_000):
        if grant := sender.next_grant():
            sender.receive(model.answer(grant))
        elif sender.finished:
            break
        else:
            sender.time_out()
    assert sender.finished
    assert model.pdus == pdus
    assert model.delivery.intact


@pytest.mark.parametrize("scheme", SCHEMES)
@settings(max_examples=25)
@given(SETTINGS, st.integers(), SHARES, SHARES, SHARES)
def test_on_a_clock_with_feedback_delayed_and_reordered(scheme, chosen, seed, errors, losses, lies):
    sender, model, pdus = start(RealTimeTransmitter, scheme, chosen, seed, errors, losses, lies)
    travelling = {}
    for slot in range(100_000):
        for message in travelling.pop(slot, ()):
            sender.receive(message)
        if grant := sender.grant_for_slot(slot):
            arrival = slot + model.rng.choice([3, 3, 3, 4, 5, 40])
            travelling.setdefault(arrival, []).append(model.answer(grant))
        if sender.finished:
            break
    assert sender.finished
    assert model.pdus == pdus
