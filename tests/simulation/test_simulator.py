# SPDX-License-Identifier: GPL-3.0-or-later
import tracemalloc

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, simulate
from gnuradio.mimo_harq.channels.capacity import ergodic_capacity, mode_gains, sample_responses
from gnuradio.mimo_harq.delivery.sources import IteratorSource, generated_pdus
from gnuradio.mimo_harq.flowgraphs.payload import TrafficCheck
from gnuradio.mimo_harq.flowgraphs.transfers import Transfer
from gnuradio.mimo_harq.flowgraphs.watching import Watcher
from gnuradio.mimo_harq.link.receiver import LinkReceiver
from gnuradio.mimo_harq.simulation.intervals import ratio_interval
from support.links import measure

NARROW = LinkConfig(rate="1.92M", scheme="mmarq")


@pytest.mark.parametrize("users", [1, 2])
def test_simulator_and_loopback_give_the_same_ack_sequence(monkeypatch, users):
    acks, process = [[] for _ in range(users)], LinkReceiver.process

    def recording(self, detection):
        acks[self.user].append([outcome[:4] for outcome in detection.outcomes])
        return process(self, detection)

    monkeypatch.setattr(LinkReceiver, "process", recording)
    faults = {
        "channel": "eva",
        "snr": 8,
        "doppler": 70,
        "cfo": 23e3,
        "sfo": 10,
        "feedback_loss": 0.1,
        "seed": 7,
    }
    sources = [IteratorSource(generated_pdus(7)) for _ in acks]
    transfer = Transfer(LinkConfig(users=users), ChannelConfig(**faults), Watcher(60))
    live_result = transfer.loopback(sources, [TrafficCheck(7) for _ in acks], 300)
    live, acks = acks, [[] for _ in acks]
    simulated_result = measure(300, csi="estimated", users=users, **faults)
    assert [sequence[:300] for sequence in live] == [sequence[:300] for sequence in acks]
    assert {outcome[3] for frame in live[0] for outcome in frame} == {True, False}
    assert live_result.goodput_bps == pytest.approx(simulated_result["goodput_bps"])


@pytest.mark.parametrize(
    ("antennas", "expected"),
    [("2x2", [1.69, 3.31, 5.55, 8.27, 11.29]), ("4x4", [3.35, 6.55, 10.94, 16.23, 22.14])],
)
@pytest.mark.parametrize("channel", ["rayleigh", "eva"])
def test_capacity_of_iid_rayleigh_fading(antennas, channel, expected):
    gains = mode_gains(
        sample_responses(LinkConfig(antennas=antennas), ChannelConfig(channel=channel))
    )
    assert [ergodic_capacity(gains, snr) for snr in range(0, 21, 5)] == pytest.approx(
        expected, rel=0.01
    )


FADING = {"scheme": "mmarq", "channel": "eva", "doppler": 70}


@pytest.mark.parametrize("csi", ["perfect", "estimated"])
def test_skipping_the_time_domain_changes_little(csi):
    fast, whole = (measure(**FADING, csi=csi, domain=domain) for domain in ("frequency", "time"))
    assert fast["spectral_efficiency"] == pytest.approx(whole["spectral_efficiency"], rel=0.03)


def test_perfect_knowledge_includes_the_offsets():
    plain, offset = measure(**FADING, snr=22), measure(**FADING, snr=22, cfo=23e3, sfo=40, delay=77)
    assert offset["domain"] == "time"
    assert offset["spectral_efficiency"] == pytest.approx(plain["spectral_efficiency"], rel=0.03)


@pytest.mark.parametrize("snr", [5, 15, 25])
def test_estimating_the_channel_costs_less_than_1_5_db(snr):
    estimated, perfect = (
        measure(**FADING, snr=snr, csi="estimated"),
        measure(**FADING, snr=snr - 1.5),
    )
    assert estimated["block_efficiency"] > perfect["block_efficiency"]


def test_figures_agree_with_each_other():
    result = measure(
        1000, rate="1.92M", **FADING, max_retransmissions=1, target_error=0.5, combining="chase"
    )
    shares, residual = result["transmissions"], result["residual_error_rate"]
    assert len(shares) == 2
    assert 0 < residual < result["first_error_rate"]
    assert shares[0] * (1 - residual) == pytest.approx(1 - result["first_error_rate"], abs=0.01)
    assert 0 < result["residual_ber"] < result["ber"] < result["first_error_rate"] / 2
    assert 0.005 <= result["mean_delay_s"] < result["p99_delay_s"]
    assert result["spectral_efficiency"] < result["block_efficiency"]


def test_a_link_without_errors_delivers_within_the_frame():
    result = measure(50, scheme="mmarq", channel="awgn", snr=40)
    assert (result["p99_delay_s"], result["transmissions"], result["ber"]) == (0.001, [1], 0)


def test_intervals_cover_the_mean_of_correlated_fading():
    results = [
        measure(
            800, antennas="1x1", rate="1.92M", scheme="mmarq", channel="rayleigh", doppler=8, seed=s
        )
        for s in range(20)
    ]
    mean = np.mean([result["goodput_bps"] for result in results])
    intervals = [result.interval("goodput_bps") for result in results]
    assert sum(low <= mean <= high for low, high in intervals) >= 17
    assert measure(100, channel="rayleigh", doppler=1).interval("goodput_bps") is None


def test_interval_is_students_for_equal_batches():
    assert ratio_interval([1, 2, 3, 4], [1] * 4) == pytest.approx(
        (2.5 - 2.0543, 2.5 + 2.0543), abs=1e-3
    )


def test_numbers_do_not_depend_on_the_workers_and_errors_stop_a_point():
    def sweep(workers):
        options = {"frames": 10**6, "run_frames": 100, "errors": 50, "csi": "perfect"}
        return [r.as_json() for r in simulate(NARROW, snr=[5, 10], workers=workers, **options)]

    results = sweep(1)
    assert results == sweep(3)
    assert all(50 < result["frames"] < 500 for result in results)


def test_memory_does_not_grow_with_the_frame_count():
    def peak(frames):
        tracemalloc.start()
        measure(frames, rate="1.92M", scheme="mmarq")
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)
    assert peak(3000) < peak(500) + 100_000


def test_a_checkpoint_survives_a_torn_line_and_refuses_other_files(tmp_path):
    def sweep(path):
        return simulate(NARROW, frames=200, run_frames=50, checkpoint=path)[0].as_json()

    whole = sweep(path := tmp_path / "runs")
    path.write_bytes(path.read_bytes()[:-40])
    assert sweep(path) == whole
    assert len(path.read_text().splitlines()) == 1 + 4 + 1
    (tmp_path / "thesis").write_text("Chapter 1")
    with pytest.raises(ValueError, match="not a checkpoint"):
        sweep(tmp_path / "thesis")
    assert (tmp_path / "thesis").read_text() == "Chapter 1"
