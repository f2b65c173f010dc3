# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio.mimo_harq import (
    Allocation,
    ChannelConfig,
    Code,
    Grant,
    LinkConfig,
    Reception,
    TransportBlock,
    _core,
)
from gnuradio.mimo_harq.adaptation.precoding import eigenmodes
from gnuradio.mimo_harq.channels.models import channel_spec
from gnuradio.mimo_harq.schemes.eigenmode import power_allocation as power
from gnuradio.mimo_harq.schemes.eigenmode import retransmission_designs as designs
from gnuradio.mimo_harq.schemes.eigenmode.mode_rates import ModeRates
from scipy.optimize import minimize
from support.command import error_line, run
from support.links import carry_files, measure
from support.signals import gaussian

RATES = ModeRates(LinkConfig(), 256, "uncoded")


def optimum(cost, count):
    budget = {"type": "eq", "fun": lambda p: p.sum() - 1}
    start, bounds = np.full(count, 1 / count), [(0, 1)] * count
    return minimize(cost, start, method="SLSQP", bounds=bounds, constraints=budget, tol=1e-13).x


@pytest.mark.parametrize("seed", range(12))
def test_power_allocations_agree_with_an_optimiser(seed):
    rng = np.random.default_rng(seed)
    gains, stored, weights = 10 ** rng.uniform(-0.7, 1.3, (3, 2 + seed % 3))
    for ours, cost in (
        (power.water_filling(list(gains)), lambda p: -np.log1p(gains * p).sum()),
        (power.weighted_mmse(list(gains)), lambda p: np.sum(1 / (1 + gains * p))),
        (
            power.weighted_mmse(list(gains), list(stored), list(weights)),
            lambda p: np.sum(weights / (1 + stored + gains * p)),
        ),
    ):
        assert sum(ours) == pytest.approx(1)
        np.testing.assert_allclose(ours, optimum(cost, len(gains)), atol=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_design_1_is_the_best_split_and_design_2_holds_beta(seed):
    gains = sorted(10 ** np.random.default_rng(seed).uniform(1, 1.8, 2), reverse=True)
    repeats = [designs.Repeat(2, 45, 0), designs.Repeat(1, 7, 1)]

    def snrs(slots):
        return {
            s.mcs: repeats[s.repeat].stored_snr + g * s.power
            for s, g in zip(slots, gains, strict=True)
        }

    share = np.linspace(0, 1, 1001)
    best = max(
        np.max(RATES.throughput(2, 45 + a * share) + RATES.throughput(1, 7 + b * (1 - share)))
        for a, b in (gains, gains[::-1])
    )
    ours = sum(
        RATES.throughput(*item) for item in snrs(designs.best_per(RATES, gains, repeats)).items()
    )
    assert ours == pytest.approx(best, rel=0.005)
    slots = designs.beta_rule(RATES, gains, repeats, [0.3, 1, 6.32, 25])
    assert sum(slot.power for slot in slots) == pytest.approx(1)
    assert snrs(slots)[2] / snrs(slots)[1] == pytest.approx(6.32)


def test_the_precoder_separates_the_modes():
    h = gaussian(np.random.default_rng(0), (3, 4))
    precoder, gains = eigenmodes(np.tile(h, (5, 1, 1)), 3)
    np.testing.assert_allclose(gains, np.linalg.svd(h)[1] ** 2, rtol=1e-4)
    through = h @ precoder[7]
    np.testing.assert_allclose(through.conj().T @ through, np.diag(gains), atol=1e-4)


def test_the_snr_after_combining_is_the_sum_over_transmissions():
    """Two packets fail three times, on changing modes and powers."""
    link = LinkConfig(rate="1.92M", detector="mmse-sic")
    spec = channel_spec(link, ChannelConfig(channel="rayleigh", doppler=0, snr=3, seed=3))
    air = _core.FrequencyChannel(link._frame_format(), spec, True)
    settings = link._detector_settings()
    settings.keep_guesses = True
    detector, encoder = _core.FrameDetector(settings), _core.FrameEncoder(link._frame_format())
    h = _core.path_gains(spec, [0]).reshape(2, 2)
    _, singular, right = np.linalg.svd(h)
    rng, expected = np.random.default_rng(0), np.zeros(2)
    size = link.data_elements(2) // 2 - 3
    blocks = [TransportBlock(rng.bytes(size), process, code=Code.UNCODED) for process in (0, 1)]
    for frame, (modes, powers_db) in enumerate(
        [((0, 1), (2, -4)), ((1, 0), (0, 0)), ((0, 1), (-3, 1.5))]
    ):
        allocations = [
            Allocation(b, 4, (m,), power_db=p)
            for b, m, p in zip(blocks, modes, powers_db, strict=True)
        ]
        precoder = right.conj().T[None].astype(np.complex64)
        grant = Grant(2, allocations, precoder=precoder, reception=Reception.SYMBOLS, frame=frame)
        detection = detector.detect(air.carry(encoder.encode(grant)))
        expected += singular[list(modes)] ** 2 * 10 ** ((3 + np.array(powers_db)) / 10) / 2
        np.testing.assert_allclose(detection.combined_sinr, expected, rtol=0.12)


@pytest.mark.parametrize("design", ["best-per", "beta", "swap"])
@pytest.mark.parametrize(("antennas", "coding"), [("2x2", "uncoded"), ("4x3", "turbo")])
def test_every_design_delivers_within_the_power_budget(design, antennas, coding):
    link = LinkConfig(
        antennas=antennas,
        rate="1.92M",
        scheme="eigenmode",
        design=design,
        coding=coding,
        target_error=0.3,
    )
    most = [0]

    def note(_, grant):
        assert sum(10 ** (a.power_db / 10) for a in grant.allocations) <= 1.01 * grant.layers
        most[0] = max([most[0], *(a.block.transmissions for a in grant.allocations)])

    carry_files(
        link, ChannelConfig(channel="epa", doppler=40, snr=18), 100_000, note, time_domain=False
    )
    assert most[0] > 2


def test_stale_reports_mean_open_loop():
    link, precoded = LinkConfig(rate="1.92M", scheme="eigenmode", max_report_age=6), []
    channel = ChannelConfig(feedback_loss=0.7)
    carry_files(link, channel, 40_000, lambda _, grant: precoded.append(grant.precoder is not None))
    assert not any(precoded[:4])
    assert 0.1 < 1 - np.mean(precoded[10:]) < 0.6


@pytest.mark.parametrize("snr", [0, 5])
def test_it_beats_open_loop_on_a_slow_channel(snr):
    setting = {
        "antennas": "4x4",
        "rate": "1.92M",
        "doppler": 5,
        "snr": snr,
        "csi": "estimated",
        "warm_up": 60,
    }
    closed, open_loop = (
        measure(300, scheme=name, **setting)["block_efficiency"] for name in ("eigenmode", "mmarq")
    )
    assert closed > 1.1 * open_loop


def test_calibrated_betas_are_near_the_papers_and_can_be_used(tmp_path):
    path = tmp_path / "beta.json"
    run("calibrate-beta --coding uncoded --rate 1.92M --output", path)
    pairs = {
        (p["a"].split()[0], p["b"].split()[0]): p["beta"]
        for p in json.loads(path.read_text())["pairs"]
    }
    assert len(pairs) == 6
    assert 4.5 < pairs["16-QAM", "QPSK"] < 7
    link = LinkConfig(rate="1.92M", scheme="eigenmode", coding="uncoded", beta_file=str(path))
    carry_files(link, ChannelConfig(snr=20), 20_000, time_domain=False)
    assert "no beta for" in error_line("simulate --scheme eigenmode --beta-file", path)
