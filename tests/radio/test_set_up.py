# SPDX-License-Identifier: GPL-3.0-or-later
"""Each device is set up rightly by default, and refusals come before anything streams."""

import pytest
from gnuradio.mimo_harq import LinkConfig, RadioConfig, radio_sink, radio_source
from gnuradio.mimo_harq.radio.auto_gain import AutoGain
from gnuradio.mimo_harq.radio.products import find_product
from gnuradio.mimo_harq.radio.usrp import find_usrps
from support.radio import device, needs_namespaces


def chosen(product, rate, given=(), lo_offset=0, channels=2):
    return find_product({"product": product}).arguments(
        dict(given), LinkConfig(rate=rate), lo_offset, channels
    )


@pytest.mark.parametrize(
    ("product", "rate", "clock"),
    [
        ("B210", 7.68e6, 30.72e6),
        ("B210", 1.92e6, 30.72e6),
        ("B210", 5e6, 20e6),
        ("B210", 23.04e6, 23.04e6),
        ("X310", 7.68e6, 184.32e6),
        ("X310", 5e6, 200e6),
        ("n310", 7.68e6, 122.88e6),
        ("n310", 5e6, 125e6),
        ("x410", 30.72e6, 245.76e6),
    ],
)
def test_the_master_clock_suits_the_rate(product, rate, clock):
    assert float(chosen(product, rate)["master_clock_rate"]) == clock


def test_a_b210_takes_a_faster_clock_for_a_wide_lo_offset():
    assert float(chosen("B210", 5e6, lo_offset=12e6)["master_clock_rate"]) == 30e6


def test_what_the_user_names_wins():
    given = {"master_clock_rate": "15.36e6", "num_recv_frames": "32"}
    assert chosen("B210", 7.68e6, given) == {
        "master_clock_rate": "15360000",
        "num_recv_frames": "32",
        "num_send_frames": "512",
    }
    assert find_product({"type": "usrp2"}) is None
    assert find_product({"product0": "X310", "product1": "X310"}).name == "X310"


def both_sides(arguments, link=(), **settings):
    config = LinkConfig(**dict(link))
    radio = RadioConfig(device=device(speed=1, **arguments), freq=2.45e9, **settings)
    return radio_sink(config, radio), radio_source(config, radio)


@needs_namespaces
@pytest.mark.parametrize(
    ("arguments", "link", "settings", "cause"),
    [
        ({"model": "b210"}, {"antennas": "1x2"}, {}, "two channels one way and one the other"),
        ({"model": "b210"}, {"antennas": "2x1"}, {}, "two channels one way and one the other"),
        ({"model": "b210"}, {"antennas": "4x4"}, {}, "a B210 has 2"),
        ({"model": "x310"}, {"antennas": "4x4"}, {}, "refuses 4 channels"),
        ({"model": "b210", "master_clock_rate": 61.44e6}, {}, {}, "the most is 30.72"),
        ({"model": "b210", "master_clock_rate": "fast"}, {}, {}, "master_clock_rate: 'fast'"),
        ({"model": "b210"}, {"rate": "40M"}, {}, "the nearest rate is 30720000"),
        ({"model": "n310"}, {"rate": "23.04M"}, {}, "the nearest rate is 21942857|24576000"),
        ({"model": "x310", "master_clock_rate": 200e6}, {}, {}, "took a rate of 7692307"),
        ({"model": "b210"}, {}, {"lo_offset": "14M"}, "the most is 13.11"),
        ({"model": "x310"}, {}, {"gain": 50}, "took a gain of 31.5"),
        ({"model": "b210", "reference": 0}, {}, {"clock_source": "external"}, "not locked"),
        ({"model": "n310", "reference": 0}, {}, {"clock_source": "external"}, "10 MHz cable"),
        ({"model": "b210", "pps": 0}, {}, {"time_source": "external"}, "PPS cable"),
        ({"model": "n310", "lo_lock": 0}, {}, {}, "oscillator of channel 0 does not lock"),
        ({"model": "b300"}, {}, {}, "no model b300; it has b210"),
    ],
)
def test_a_refusal_is_one_line(uhd, arguments, link, settings, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        both_sides(arguments, link, **settings)
    assert "\n" not in str(refusal.value)


@needs_namespaces
def test_a_second_b210_allows_any_channel_set(uhd):
    sink, source = both_sides(
        {"model": "b210"}, {"antennas": "1x2"}, rx_device=device(model="b210")
    )
    assert [len(each._side.describe()["ports"]) for each in (sink, source)] == [1, 2]


@needs_namespaces
def test_the_second_side_of_an_x310_leaves_its_time_on_the_pps(uhd):
    _, source = both_sides({"model": "x310"}, clock_source="external", time_source="external")
    pulse_s = source._side.block.get_time_last_pps().get_real_secs()
    assert pulse_s == pytest.approx(round(pulse_s), abs=1e-6)


@needs_namespaces
def test_devices_are_found(uhd):
    [found] = find_usrps(device(model="b210"))
    assert "product=B210" in found


@pytest.mark.parametrize("input_dbfs", [-90, -60, -40, -20])
def test_the_automatic_gain_settles_and_then_holds_through_silence(input_dbfs):
    control, changes = AutoGain(0, 76), []
    for reading in range(400):
        # An idle transmitter sends a frame in every tenth reading.
        level_dbfs = input_dbfs - (30 if reading % 10 else 0) + control.gain_db
        changes += [reading] * control.observe(min(10 ** (level_dbfs / 10), 2))
    assert -27 <= input_dbfs + control.gain_db <= -11
    assert max(changes, default=0) < 100
