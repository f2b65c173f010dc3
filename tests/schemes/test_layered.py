# SPDX-License-Identifier: GPL-3.0-or-later
from collections import Counter

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from support.links import carry_files, measure

PEDESTRIAN = {"antennas": "4x4", "rate": "1.92M", "channel": "rayleigh", "doppler": 5.56, "snr": 10}


def grants_of(size=60_000, **settings):
    link = LinkConfig(
        **{"antennas": "4x4", "rate": "3.84M", "scheme": "mmarq", "target_error": 0.3} | settings
    )
    grants = []

    def note(_, grant):
        grants.append([(a, a.block.transmissions, a.block.first) for a in grant.allocations])

    carry_files(link, ChannelConfig(channel="rayleigh", doppler=100), size, note, time_domain=False)
    return [grant for grant in grants if grant]


def test_mmarq_repeats_on_one_antenna_while_the_others_go_on():
    mixed = [grant for grant in grants_of() if len({count > 1 for _, count, _ in grant}) == 2]
    assert len(mixed) > 5
    assert all(a.layers == first.layers for grant in mixed for a, _, first in grant)
    assert any(len({a.bits_per_symbol for a, _, _ in grant}) > 1 for grant in mixed)


def test_chase_repeats_the_same_symbols_and_ir_goes_on_where_it_stopped():
    def repeats(combining):
        return [
            (a, first)
            for grant in grants_of(combining=combining, frame_version=1)
            for a, count, first in grant
            if count == 2
        ]

    assert {
        (a.buffer_start, a.bits_per_symbol - first.bits_per_symbol) for a, first in repeats("chase")
    } == {(0, 0)}
    elements = LinkConfig(antennas="4x4", rate="3.84M").data_elements(4)
    starts = [(a.buffer_start, first) for a, first in repeats("ir") if len(a.block.payload) <= 765]
    assert starts
    for start, first in starts:
        assert start == elements * first.bits_per_symbol % (3 * (8 * len(first.block.payload) + 28))


@pytest.mark.parametrize(
    ("settings", "bundles"),
    [
        ({"scheme": "msarq"}, [[0, 1, 2, 3]]),
        ({"scheme": "msarq-ic"}, [[0, 1, 2, 3]]),
        ({"group_size": 2}, [[0, 1], [2, 3]]),
    ],
    ids=str,
)
def test_antennas_that_share_an_ack_are_repeated_together(settings, bundles):
    full = [grant for grant in grants_of(**settings) if len(grant) == 4]
    assert any(count > 1 for grant in full for _, count, _ in grant)
    for grant in full:
        for bundle in bundles:
            assert len({grant[layer][1] for layer in bundle}) == 1
            assert [grant[layer][0].bundled for layer in bundle] == [False] + [True] * (
                len(bundle) - 1
            )


@pytest.mark.parametrize(
    ("settings", "layers"),
    [({"scheme": "msarq"}, {(0, 1, 2, 3)}), ({"group_size": 3}, {(0, 1, 2), (3,)})],
)
def test_joint_coding_spans_an_entitys_antennas(settings, layers):
    assert {
        a.layers for grant in grants_of(joint_coding=True, **settings) for a, _, _ in grant
    } == layers


def test_common_cqi_gives_all_new_blocks_one_mcs_and_costs_throughput():
    grants = grants_of(400_000, cqi="common")[:30]
    assert all(
        len({len(a.block.payload) for a, count, _ in grant if count == 1}) <= 1 for grant in grants
    )
    common, separate = (
        measure(**PEDESTRIAN, scheme="mmarq", cqi=cqi) for cqi in ("common", "per-antenna")
    )
    assert common["block_efficiency"] < 0.85 * separate["block_efficiency"]


def test_best_first_ordering_raises_the_worst_layer():
    assert (
        len(
            {tuple(a.layers for a, _, _ in g) for g in grants_of(order="best-first") if len(g) == 4}
        )
        > 5
    )
    fixed, best = (
        measure(1500, **PEDESTRIAN, scheme="mmarq", cqi="common", order=order)
        for order in ("fixed", "best-first")
    )
    assert best.gain_over(fixed)[1][0] > 1


def test_the_papers_table_has_seven_mcss():
    link = LinkConfig(scheme="mmarq", mcs_table="zheng", frame_version=1)
    loop = carry_files(
        link, ChannelConfig(channel="rayleigh", snr=6, doppler=30), 600_000, time_domain=False
    )
    used = sum(
        (stream.mcs_use for stream in loop.transmitter.statistics.streams.values()), Counter()
    )
    assert [bits for bits, _ in sorted(used)] == [2, 2, 2, 2, 2, 4, 4]
    rates = [rate for _, rate in sorted(used)]
    assert rates == pytest.approx([1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1 / 2, 3 / 4], abs=0.02)


@pytest.mark.parametrize("target", [0.02, 0.1, 0.3])
def test_the_outer_loop_meets_its_target(target):
    result = measure(
        1500,
        warm_up=300,
        rate="1.92M",
        scheme="mmarq",
        channel="eva",
        doppler=70,
        target_error=target,
    )
    assert result["first_error_rate"] == pytest.approx(target, abs=0.012)


def test_mmarq_beats_msarq_ic_beats_msarq():
    mmarq, msarq_ic, msarq = (
        measure(1500, **PEDESTRIAN, scheme=s, target_error=0.15)
        for s in ("mmarq", "msarq-ic", "msarq")
    )
    assert mmarq["first_error_rate"] > 0.14
    assert mmarq.gain_over(msarq_ic)[1][0] > 1
    assert msarq_ic.gain_over(msarq)[1][0] > 1


def test_round_robin_serves_each_user_in_turn():
    link, served = LinkConfig(users=3, scheme="mmarq"), []
    carry_files(
        link,
        ChannelConfig(),
        150_000,
        lambda _, g: served.extend({a.block.user for a in g.allocations}),
        time_domain=False,
    )
    assert served[:30] == [0, 1, 2] * 10
