# SPDX-License-Identifier: GPL-3.0-or-later
"""The self-test finds what the virtual radio was told to do."""

import json

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, RadioConfig
from gnuradio.mimo_harq.self_test.capture import capture
from gnuradio.mimo_harq.self_test.findings import findings
from gnuradio.mimo_harq.self_test.measurements import measure
from support.command import error_line, started
from support.radio import device, isolated, needs_namespaces
from support.signals import full_grant, gaussian, silence, transmit

pytestmark = needs_namespaces

LINK = LinkConfig(rate="1.92M")
CABLE = ChannelConfig(channel="awgn", snr=30)


def take(link=LINK, radio=(), **arguments):
    name = device(**{"model": "b210", "speed": 0.5, "seed": 1} | arguments)
    return capture(link, RadioConfig(device=name, freq=2.45e9, **dict(radio)), CABLE)


def test_the_figures_of_a_signal_made_here():
    rng = np.random.default_rng(0)
    sent = transmit(LINK, [full_grant(LINK, rng, frame) for frame in range(12)])
    cut = sent.reshape(2, 12, -1).copy()
    cut[..., -20:] = 0
    heard = np.diag([0.8, 0.2]) @ np.hstack(
        [silence(2, 20_000), cut.reshape(2, -1), silence(2, 999)]
    )
    heard *= np.exp(2j * np.pi * 23e3 / LINK.rate * np.arange(heard.shape[1]))
    heard += gaussian(rng, heard.shape, 1e-6)
    found = measure(LINK, sent, (heard + 0.03 * heard.conj() + 0.1).astype(np.complex64))
    assert found.frequency_offset_hz == pytest.approx(23e3, abs=3)
    assert found.condition_db == pytest.approx(20 * np.log10(4), abs=0.5)
    for chain, gain in zip(found.chains, (0.8, 0.2), strict=True):
        level_dbfs = 20 * np.log10(gain * sent.std())
        assert (chain.level_dbfs, chain.noise_dbfs, chain.dc_dbfs, chain.image_db) == pytest.approx(
            (level_dbfs, -60, -20, 20 * np.log10(0.03)), abs=1
        )
    assert found.error_vector_db[-1] > np.median(found.error_vector_db) + 8


@pytest.mark.parametrize("model", ["b210", "x310", "n310"])
def test_the_edges_of_a_frame_are_as_clean_as_its_middle(uhd, model):
    link = LinkConfig(rate="7.68M")
    taken = take(link, model=model, speed=0.2)
    first, *middle, last = taken.measurements.error_vector_db
    assert (first, last) == pytest.approx([np.median(middle)] * 2, abs=1)
    assert np.median(middle) == pytest.approx(-30, abs=1.5)
    assert not any(fix for *_, fix in findings(link, taken))


@pytest.mark.parametrize(
    ("arguments", "radio", "fixes"),
    [
        ({"dead_rx": 1}, {}, ["port 1 hears nothing"]),
        ({"dead_tx": 0}, {}, ["nothing comes from port 0"]),
        ({"rank_one": 1}, {}, ["the cabling is rank one"]),
        ({"rank_one": 1, "snr": 14}, {}, ["the cabling is rank one"]),
        ({"snr": -40, "level": -60}, {}, ["port 0 hears nothing", "port 1 hears nothing"]),
        ({}, {"rx_gain": 12}, ["clipping: lower --rx-gain by 11"]),
        ({}, {"gain": 30, "rx_gain": 0}, ["add attenuation"]),
        ({"level": -40}, {}, ["raise --rx-gain by 37"]),
        ({"level": -90}, {"gain": 89, "rx_gain": 0}, ["distorted, beyond its noise: lower --gain"]),
        ({"level": -50}, {"rx_gain": "auto"}, []),
        ({"iq": 0.1, "dc": 0.2}, {"lo_offset": "3M"}, []),
    ],
    ids=str,
)
def test_each_fault_is_named_and_no_other(uhd, arguments, radio, fixes):
    found = [fix for *_, fix in findings(LINK, take(radio=radio, **arguments)) if fix]
    assert len(found) == len(fixes), found
    assert all(words in fix for words, fix in zip(fixes, found, strict=True)), found


def doctor(folder, options, **arguments):
    command = isolated("doctor --json --freq 2.45G", options, "--device", device(**arguments))
    with started(command, cwd=folder) as process:
        output, errors = process.communicate(timeout=170)
    checks = [json.loads(line) for line in output.splitlines()]
    report = json.loads((folder / "mimo-harq-doctor.json").read_text())
    assert [check["name"] for check in checks] == [check["name"] for check in report["checks"]]
    assert process.returncode == any(check["fix"] for check in checks), errors
    return {check["name"]: check for check in checks}, report


def test_the_command_names_an_unlocked_reference(tmp_path):
    checks, _ = doctor(tmp_path, "--clock-source external", model="b210", reference=0)
    assert "not locked to its external reference" in checks["Reference"]["found"]
    assert "10 MHz cable" in checks["Reference"]["fix"]


def test_the_report_holds_the_device_the_figures_and_the_rates_tried(tmp_path):
    # This clock gives no other rate, which keeps the trials short.
    options = "--rate 1.92M --cfo 3k"
    checks, report = doctor(tmp_path, options, model="b210", speed=0.5, master_clock_rate=1.92e6)
    assert report["receiver"]["product"] == "B210"
    assert report["measurements"]["frequency_offset_hz"] == pytest.approx(3000, abs=10)
    assert report["trials"][0]["rate"] == 1.92e6
    assert "Sustained rate" in checks


def test_nothing_is_sent_without_a_frequency():
    assert "both --device and --freq" in error_line("doctor --device", device())
