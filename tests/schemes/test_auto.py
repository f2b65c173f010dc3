# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.mimo_harq import (
    Allocation,
    ChannelConfig,
    Grant,
    LinkConfig,
    Reception,
    TransportBlock,
    _core,
    phy,
)
from gnuradio.mimo_harq.adaptation.prediction import SinrPredictor
from gnuradio.mimo_harq.channels.models import channel_spec
from support.links import CAPTURES, carry_files, measure
from support.signals import gaussian
from support.standard import constellation

FLAT = {"antennas": "4x4", "rate": "3.84M", "channel": "rayleigh", "snr": 10, "warm_up": 100}


@pytest.mark.parametrize("bits_per_symbol", [1, 2, 4, 6, 8])
@pytest.mark.parametrize("snr_db", [-8, 3.3, 17])
def test_mutual_information_against_monte_carlo(bits_per_symbol, snr_db):
    rng, snr = np.random.default_rng(0), 10 ** (snr_db / 10)
    labels, points = constellation(bits_per_symbol)
    bits = rng.integers(0, 2, (20000, bits_per_symbol))
    y = phy.modulate(bits) + gaussian(rng, len(bits), 1 / snr)
    likelihood = np.exp(-snr * np.abs(y[:, None] - points) ** 2)
    ones = likelihood @ labels / likelihood.sum(1, keepdims=True)
    expected = np.sum(1 + np.log2(np.where(bits, ones, 1 - ones)).mean(0))
    assert _core.mutual_information(bits_per_symbol, snr) == pytest.approx(expected, abs=0.03)


def test_a_top_up_of_one_block_frees_the_block_behind_it():
    link = LinkConfig(rate="3.84M")
    channel = ChannelConfig(channel="rayleigh", doppler=0, snr=12, tx_correlation=0.9, seed=1)
    spec, elements = channel_spec(link, channel), link.data_elements(2)
    air = _core.FrequencyChannel(link._frame_format(), spec, True)
    encoder, detector = (
        _core.FrameEncoder(link._frame_format()),
        _core.FrameDetector(link._detector_settings()),
    )
    h = _core.path_gains(spec, [0]).reshape(2, 2) * (10**1.2 / 2) ** 0.5
    sinrs = (
        1 / np.linalg.inv(np.eye(2) + h.conj().T @ h)[0, 0].real - 1,
        np.sum(np.abs(h[:, 1]) ** 2),
    )
    carried = [elements * _core.mutual_information(4, sinr) for sinr in sinrs]
    # The first is too large for its layer. The second fits, but only once the first is cancelled.
    sizes = [
        _core.fitting_payload_bytes(int(bits)) for bits in (1.1 * carried[0], 0.8 * carried[1])
    ]
    blocks = [
        TransportBlock(np.random.default_rng(p).bytes(size), p) for p, size in enumerate(sizes)
    ]

    def send(frame, *allocations):
        grant = Grant(2, list(allocations), reception=Reception.DEFERRED, frame=frame)
        return detector.detect(air.carry(encoder.encode(grant)))

    first = send(0, *(Allocation(block, 4, (block.process,)) for block in blocks))
    assert first.information == pytest.approx(
        {p: carried[p] / (8 * sizes[p]) for p in (0, 1)}, rel=0.01
    )
    assert detector.stored_soft_bytes > 0
    start = 4 * elements // _core.code_blocks(sizes[0])[0]
    second = send(1, Allocation(blocks[0], 4, (0,), start, elements=elements // 2))
    assert second.outcomes[0][-1] == blocks[0].payload
    assert second.late_blocks == {1: blocks[1].payload}
    assert detector.stored_soft_bytes == 0


@pytest.mark.parametrize("correlation", [0, 0.6, 0.95])
def test_the_predictor_finds_the_best_linear_prediction(correlation):
    rng, predictor, value, errors = np.random.default_rng(0), SinrPredictor(1), 0, []
    for _ in range(4000):
        value = correlation * value + (1 - correlation**2) ** 0.5 * rng.normal(0, 3)
        errors.append(7 + value - predictor.sinr_db[0])
        predictor.observe([7 + value], 1)
    assert np.std(errors[500:]) == pytest.approx(3 * (1 - correlation**2) ** 0.5, rel=0.06)


@pytest.mark.parametrize(("doppler", "share"), [(5.56, 0.75), (222, 0.7)])
def test_share_of_capacity(doppler, share):
    result = measure(1500, **FLAT, doppler=doppler, scheme="auto", precoding=False)
    assert share < result["spectral_efficiency"] / 10.94 < 0.9
    assert result["dropped"] == 0


@pytest.mark.parametrize(
    ("doppler", "share"), [(3, pytest.approx(1, abs=0.05)), (150, pytest.approx(0, abs=0.3))]
)
def test_it_precodes_only_while_reports_are_fresh_enough(doppler, share):
    link, precoded = LinkConfig(antennas="4x4", rate="1.92M", scheme="auto", frame_version=1), []
    channel = ChannelConfig(channel="rayleigh", snr=3, doppler=doppler)
    carry_files(
        link,
        channel,
        200_000,
        lambda _, g: precoded.append(g.precoder is not None),
        time_domain=False,
    )
    assert np.mean(precoded[50:]) == share


@pytest.mark.parametrize("capture", CAPTURES)
@pytest.mark.parametrize("snr", [0, 15])
def test_it_leads_on_the_measured_channels(capture, snr):
    setting = FLAT | {
        "antennas": "2x3",
        "channel": str(capture),
        "snr": snr,
        "csi": "estimated",
        "domain": "frequency",
    }
    ours, *rivals = (
        measure(300, **setting, scheme=name, target_error=0.2)["spectral_efficiency"]
        for name in ("auto", "mmarq", "eigenmode")
    )
    assert ours > max(rivals)


@pytest.mark.parametrize(
    "settings",
    [{"detector": name} for name in ("zf", "mmse", "zf-sic", "mmse-pic", "near-ml")]
    + [
        {"users": 3},
        {"antennas": "6x2"},
        {"antennas": "1x1"},
        {"max_retransmissions": 0},
        {"feedback_delay": 32},
        {"modulation": "qpsk"},
        {"rx_selection": 2},
    ],
    ids=str,
)
def test_it_delivers_through_faulty_feedback(settings):
    link = LinkConfig(**{"antennas": "3x3", "rate": "1.92M", "scheme": "auto"} | settings)
    channel = ChannelConfig(
        channel="eva", doppler=100, snr=12, feedback_loss=0.2, feedback_ber=0.03
    )
    carry_files(link, channel, 60_000, time_domain=False)


@pytest.mark.parametrize(
    ("antennas", "users", "header_elements"),
    [("1x1", 1, 144), ("2x2", 2, 222), ("6x4", 2, 420), ("4x4", 1, 900)],
)
@pytest.mark.parametrize("snr", [4, 20])
def test_top_ups_never_outgrow_the_header(antennas, users, header_elements, snr):
    link = {
        "antennas": antennas,
        "users": users,
        "header_elements": header_elements,
        "rate": "3.84M",
    }
    result = measure(300, **link, channel="eva", doppler=200, snr=snr, scheme="auto", shortfall=0.9)
    assert result["retransmissions"] > 50


@pytest.mark.parametrize("target", [0.05, 0.3])
def test_a_target_error_takes_the_place_of_shortfall(target):
    result = measure(3000, **FLAT | {"warm_up": 500}, doppler=20, target_error=target)
    assert result["first_error_rate"] == pytest.approx(target, rel=0.2)
