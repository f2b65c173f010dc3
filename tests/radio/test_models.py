# SPDX-License-Identifier: GPL-3.0-or-later
"""Each model does what UHD's source says of its device, as seen through the stock blocks."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.mimo_harq.blocks.message_block import MessageBlock
from gnuradio.mimo_harq.flowgraphs.supervision import running, wait_until
from support.radio import device, needs_namespaces

pytestmark = needs_namespaces

CABLE = {"channel": "awgn", "snr": 120, "level": 0, "dc": 0, "iq": 0, "linewidth": 0, "speed": 1}
CLOCKS = {"b210": 30.72e6, "x310": 184.32e6, "n310": 122.88e6, "x410": 245.76e6}
RATE = 960_000
LEVEL = 0.25


def streams(uhd, count=1, arguments=""):
    return uhd.stream_args(cpu_format="fc32", channels=list(range(count)), args=arguments)


def source(uhd, model, channels=1, **arguments):
    return uhd.usrp_source(device(model=model, **arguments), streams(uhd, channels), False)


def tag(offset, key, value=pmt.PMT_T):
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


class Events(MessageBlock):
    def __init__(self):
        super().__init__("events")
        self.seen, self.acknowledged = [], threading.Event()
        self.add_input("in", self.note)

    def note(self, message):
        fields = pmt.cdr(message)
        code = str(pmt.car(pmt.dict_ref(fields, pmt.intern("event_code"), pmt.PMT_NIL)))
        self.seen.append(code)
        if code == "burst_ack":
            self.acknowledged.set()


KEPT = []
"""A USRP sink ends the process if it publishes to a block that has been freed."""


class Bench:
    """A device cabled to itself."""

    def __init__(self, uhd, model, channels=1, stream="", **arguments):
        name = device(model=model, master_clock_rate=CLOCKS[model], **CABLE | arguments)
        self.uhd, self.channels = uhd, channels
        self.sink = uhd.usrp_sink(name, streams(uhd, channels, stream))
        self.source = uhd.usrp_source(name, streams(uhd, channels))
        for side in (self.sink, self.source):
            side.set_samp_rate(RATE)
            side.set_log_level("critical")
        # After a timeout GNU Radio sleeps for longer than a B210's own buffers last.
        self.source.set_recv_timeout(2)
        self.events = Events()
        KEPT.append(self.events)

    def play(self, *bursts, count=8000):
        """Each burst is a start and a length. Returns the first channel's magnitude from 0 on."""
        zero, tags, sent = round((self.sink.get_time_now().get_real_secs() + 0.5) * RATE), [], 0
        for start, length in bursts:
            seconds, samples = divmod(zero + start, RATE)
            time = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(samples / RATE))
            tags += (
                tag(sent, "tx_sob"),
                tag(sent, "tx_time", time),
                tag(sent + length - 1, "tx_eob"),
            )
            sent += length
        self.source.set_start_time(self.uhd.time_spec(zero // RATE, zero % RATE / RATE))
        graph, kept = gr.top_block(), blocks.vector_sink_c()
        for channel in range(self.channels):
            graph.connect(blocks.vector_source_c([LEVEL] * sent, tags=tags), (self.sink, channel))
            graph.connect((self.source, channel), blocks.null_sink(8) if channel else kept)
        graph.msg_connect(self.sink, "async_msgs", self.events, "in")
        # The sink would end the subscriber with its own input, ahead of its last events.
        self.events._on_done = lambda _: None
        with running(graph):
            assert wait_until(lambda: kept.nitems_read(0) >= count, 60)
            assert self.events.acknowledged.wait(60)
        return np.abs(kept.data()[:count]) / LEVEL


@pytest.mark.parametrize(
    ("model", "clock", "rate"),
    [
        ("x310", None, 200e6 / 26),
        ("n310", None, 125e6 / 16),
        ("x310", 184.32e6, 7.68e6),
        ("n310", 122.88e6, 7.68e6),
        ("x410", None, 7.68e6),
        ("b210", 16e6, 8e6),
    ],
)
def test_the_rate_is_the_nearest_that_the_master_clock_gives(uhd, model, clock, rate):
    usrp = source(uhd, model, **({"master_clock_rate": clock} if clock else {}))
    usrp.set_samp_rate(7.68e6)
    assert usrp.get_samp_rate() == pytest.approx(rate)


def test_an_rfnoc_device_takes_its_master_clock_only_as_it_opens(uhd):
    usrp = source(uhd, "n310")
    usrp.set_clock_rate(122.88e6)
    assert usrp.get_clock_rate() == 125e6
    with pytest.raises(RuntimeError, match="no master clock rate of 100000000"):
        source(uhd, "n310", master_clock_rate=100e6)


def test_a_b210_changes_its_automatic_clock_for_a_streamer_and_rescales_its_time(uhd):
    usrp = source(uhd, "b210", 2)
    usrp.set_samp_rate(7.68e6)
    usrp.set_time_now(uhd.time_spec(1000))
    assert usrp.get_clock_rate() == 61.44e6
    usrp.start()
    assert usrp.get_clock_rate() == 30.72e6
    assert usrp.get_time_now().get_real_secs() == pytest.approx(2000, abs=100)


def test_a_b210_refuses_channels_only_as_the_streamer_is_made(uhd):
    with pytest.raises(RuntimeError, match="too high for 2 channels"):
        source(uhd, "b210", 2, master_clock_rate=61.44e6).start()
    name = device(model="b210")
    sink, two = uhd.usrp_sink(name, streams(uhd)), uhd.usrp_source(name, streams(uhd, 2), False)
    sink.start()
    with pytest.raises(RuntimeError, match="2 RX with 1 TX"):
        two.start()


def test_an_lo_offset_wraps_at_the_master_clock(uhd):
    usrp = source(uhd, "b210", master_clock_rate=7.68e6)
    usrp.set_center_freq(uhd.tune_request(1e9, 5e6))
    assert usrp.get_center_freq() == pytest.approx(1e9 + 7.68e6)


@pytest.mark.parametrize("model", ["b210", "x310", "n310"])
def test_a_burst_settles_and_loses_its_tail(uhd, model):
    heard = Bench(uhd, model, settling=100e-6).play((1000, 3000))
    assert np.flatnonzero(heard > 0.01)[[0, -1]].tolist() == [1000 + 23, 3999]
    assert heard[1000 + 96] == pytest.approx(1 - 1 / np.e, abs=0.01)
    assert heard[2500:4000] == pytest.approx(1, abs=0.01)


def test_a_burst_on_the_tick_after_the_last_loses_a_packet_on_each_channel(uhd):
    bench = Bench(uhd, "b210", channels=2, settling=0)
    heard = bench.play((0, 1000), (1000, 5000))
    assert np.flatnonzero(np.diff(heard > heard.max() / 2)).tolist() == [
        22,
        999,
        1000 + 2040 + 22,
        5999,
    ]
    assert wait_until(lambda: bench.events.seen.count("burst_ack") >= 4, 60)
    assert bench.events.seen.count("time_error") == 2


@pytest.mark.parametrize(("policy", "errors"), [("next_packet", 3), ("next_burst", 1)])
def test_a_late_burst_gives_errors_as_the_policy_says(uhd, policy, errors):
    bench = Bench(uhd, "b210", stream=f"underflow_policy={policy}")
    bench.sink.set_time_now(uhd.time_spec(100))
    heard = bench.play((-50 * RATE, 3 * 2040), (4000, 1000))
    assert not any(heard[:4000] > 0.01)
    assert bench.events.seen[: errors + 1] == ["time_error"] * errors + ["burst_ack"]


@pytest.mark.parametrize(("model", "highest"), [("b210", 89.75), ("n310", 65)])
def test_gains_act_and_saturate(uhd, model, highest):
    def heard(gain, rx_gain, level):
        bench = Bench(uhd, model, level=level)
        bench.sink.set_gain(gain)
        bench.source.set_gain(rx_gain)
        return bench.play((0, 3000))[2000]

    assert heard(30, 16, -40) == pytest.approx(10 ** (6 / 20), rel=0.01)
    # Rapp's model, at a quarter of full scale and 10 dB into saturation.
    assert heard(highest, 0, -highest) == pytest.approx((1 + 0.625**2) ** -0.25, rel=0.01)
    assert heard(0, 40, 0) * LEVEL == pytest.approx(np.sqrt(2), rel=0.01)


@pytest.mark.parametrize(
    ("model", "arguments", "overflows"),
    [
        ("b210", {}, True),
        ("b210", {"num_recv_frames": 256}, False),
        ("x310", {"recv_buff_size": 100_000}, True),
        ("x310", {}, False),
    ],
)
def test_the_receive_buffers_follow_the_arguments(uhd, model, arguments, overflows):
    """The stream starts 40,000 samples before the host first asks for any."""
    usrp = source(uhd, model, master_clock_rate=CLOCKS[model], speed=0.05, **arguments)
    usrp.set_samp_rate(7.68e6)
    usrp.set_log_level("critical")
    usrp.set_recv_timeout(2)
    usrp.start()
    usrp.issue_stream_cmd(uhd.stream_cmd(uhd.stream_mode_t.STREAM_MODE_START_CONTINUOUS))
    start_s = usrp.get_time_now().get_real_secs()
    assert wait_until(lambda: usrp.get_time_now().get_real_secs() > start_s + 40_000 / 7.68e6, 60)
    graph, kept = gr.top_block(), blocks.vector_sink_c()
    graph.connect(usrp, blocks.head(8, 100), kept)
    graph.run()
    [first] = [pmt.to_python(each.value) for each in kept.tags() if str(each.key) == "rx_time"]
    assert (sum(first) > start_s + 0.01) == overflows


def test_an_x310_loses_its_pps_alignment_when_given_the_source_that_it_has(uhd):
    usrp = source(uhd, "x310")
    usrp.set_clock_source("external", 0)
    usrp.set_time_next_pps(uhd.time_spec(5))
    assert usrp.get_time_last_pps().get_real_secs() % 1 == pytest.approx(0, abs=1e-6)
    usrp.set_clock_source("external", 0)
    assert 1e-3 < usrp.get_time_last_pps().get_real_secs() % 1 < 1 - 1e-3


def test_a_missing_reference_is_silent_on_a_b210_and_an_error_on_an_x310(uhd):
    usrp = source(uhd, "b210", reference=0)
    usrp.set_clock_source("external", 0)
    assert not usrp.get_mboard_sensor("ref_locked", 0).to_bool()
    with pytest.raises(RuntimeError, match="did not lock"):
        source(uhd, "x310", reference=0).set_clock_source("external", 0)
