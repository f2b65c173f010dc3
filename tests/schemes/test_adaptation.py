# SPDX-License-Identifier: GPL-3.0-or-later
import math

import pytest
from gnuradio.mimo_harq import LinkConfig
from gnuradio.mimo_harq.adaptation.error_curves import required_snr_db
from gnuradio.mimo_harq.adaptation.link_adaptation import LinkAdaptation
from gnuradio.mimo_harq.adaptation.mcs import MCS_TABLE, Mcs
from gnuradio.mimo_harq.simulation.curve_measurement import BlockTrial, measure_curve


@pytest.mark.parametrize("mcs", MCS_TABLE[1::5], ids=str)
def test_the_shipped_curves_are_those_of_the_decoder(mcs):
    """At a block size between those that were measured."""
    snr_db, trial = required_snr_db(mcs, 253, 0.3), BlockTrial(mcs, 2048, seed=99)
    assert trial.error_rate(snr_db - 0.25, 100) > 0.3 > trial.error_rate(snr_db + 0.25, 100)


def test_curves_lie_above_shannons_bound_and_near_it():
    for mcs in MCS_TABLE:
        bound_db = 10 * math.log10(2 ** (mcs.bits_per_symbol * mcs.code_rate) - 1)
        assert 0.7 < required_snr_db(mcs, 765, 0.1) - bound_db < 3


def test_measuring_again_gives_the_shipped_curve():
    curve = measure_curve(Mcs(4, 0.5), 1024, blocks=100, seed=5)
    assert curve["median_db"] == pytest.approx(required_snr_db(Mcs(4, 0.5), 125, 0.5), abs=0.15)


def test_a_short_backlog_gets_a_sturdier_mcs():
    adaptation = LinkAdaptation(LinkConfig())
    assert adaptation.choose(30, 3000).bits_per_symbol == 8
    short = adaptation.choose(30, 3000, backlog_bytes=100)
    assert short.bits_per_symbol == 2
    assert 100 <= short.payload_bytes < 150


@pytest.mark.parametrize(("sinr_db", "ack"), [(50, True), (-30, False)])
def test_the_outer_loop_does_not_wind_up_at_the_ends_of_the_table(sinr_db, ack):
    adaptation = LinkAdaptation(LinkConfig())
    for _ in range(1000):
        adaptation.observe([adaptation.choose(sinr_db, 3000)], ack)
    assert adaptation.offset_db == 0
