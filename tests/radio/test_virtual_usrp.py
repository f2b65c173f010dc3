# SPDX-License-Identifier: GPL-3.0-or-later
"""The link through the stock gr-uhd blocks, the real UHD driver and the virtual device."""

import contextlib
import json
import os

import pytest
import sigmf
from support.command import ROOT, error_line, finish, random_file, run_json, started
from support.grc import compile_example
from support.radio import ISOLATED, device, isolated, needs_namespaces

pytestmark = needs_namespaces

RADIO = "--freq 2.45G --rate 3.84M --timeout 60 --json"
MODELS = ["b210", "x310", "n310"]
IMPAIRED = "--channel eva --doppler 30 --snr 18 --cfo 23k --sfo 10"


def loopback(folder, options, size=300_000, **arguments):
    sent = random_file(folder, size)
    files = "--input", sent, "--output", folder / "out"
    with started(
        isolated("loopback", RADIO, options, "--device", device(**arguments), *files)
    ) as process:
        result = json.loads(finish(process))
    assert (folder / "out").read_bytes() == sent.read_bytes()
    return result


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("options", ["", "--cyclic-prefix 128", "--lo-offset 5M", "--rate 5M"])
def test_a_file_crosses_each_model(tmp_path, model, options):
    result = loopback(tmp_path, f"--rate 7.68M {options}", model=model)
    assert result["missed_frames"] < result["frames"] / 4


def test_the_automatic_gain_finds_a_faint_signal(tmp_path):
    counters = loopback(tmp_path, "--rx-gain auto", model="b210", level=-65)["radio"]
    assert counters["rx_gain_db"] == pytest.approx(63, abs=8)


def test_a_host_that_is_offered_too_much_rests_slots_and_the_file_is_whole(tmp_path):
    # This detector needs many times a frame's duration on any host.
    options = "--antennas 4x4 --rate 1.92M --detector sphere"
    result = loopback(tmp_path, options, 200_000, model="n310", speed=1)
    assert result["radio"]["rested_slots"] > 0
    assert "lower --rate" in result["advice"]


@pytest.mark.parametrize("antennas", ["2x2", "4x4"])
def test_a_file_crosses_with_every_impairment_overflows_and_late_bursts(tmp_path, antennas):
    faults = {"dc": 0.05, "iq": 0.03, "linewidth": 10, "overflow_every": 0.07, "late_every": 23}
    result = loopback(
        tmp_path, f"--antennas {antennas} {IMPAIRED} --lo-offset 1M", 600_000, **faults
    )
    assert result["radio"]["overflows"] > 0
    assert result["radio"]["late_bursts"] > 0
    assert result["radio"]["tx_clipped"] == 0


def test_an_external_clock_and_time_source(tmp_path):
    options = "--rate 1.92M --clock-source external --time-source external --rx-port TX/RX"
    assert loopback(tmp_path, options, 20_000, speed=1)["radio"]["processes"] > 0


def test_clipping_is_counted_at_both_ends(tmp_path):
    counters = loopback(tmp_path, "--amplitude 0.9", 50_000, level=0)["radio"]
    assert min(counters["tx_clipped"], counters["rx_clipped"]) > 0


def test_wide_subcarriers_carry_more_under_heavy_phase_noise(tmp_path):
    options = "--rate 7.68M --channel awgn --snr 30 --header-elements 420 --scheme mmarq"
    narrow, wide = (
        loopback(tmp_path, f"{options} {more}", 600_000, linewidth=300, speed=0.1)
        for more in ("", "--fft-size 128 --symbols 56 --pilot-symbols 4")
    )
    assert wide["spectral_efficiency"] > narrow["spectral_efficiency"]


@pytest.mark.parametrize("model", MODELS)
def test_two_processes_and_the_recording_decodes_to_the_same_bytes(tmp_path, model):
    sent, air = random_file(tmp_path, 200_000), device(model=model, overflow_every=0.1)
    common = (
        RADIO,
        "--device",
        air,
        "--feedback",
        f"ipc://{tmp_path}/feedback",
    )
    receiver = isolated(
        "rx",
        *common,
        IMPAIRED,
        "--verbose --output",
        tmp_path / "live",
        "--record",
        tmp_path / "air",
    )
    with started(receiver) as rx:
        while b"Running" not in (line := rx.stderr.readline()):
            assert line
        with started(isolated("tx", *common, "--input", sent)) as tx:
            finish(tx)
        overflows = json.loads(finish(rx))["radio"]["overflows"]
    run_json("rx --replay", tmp_path / "air.sigmf-meta", "--output", tmp_path / "replayed")
    assert (
        (tmp_path / "replayed").read_bytes()
        == (tmp_path / "live").read_bytes()
        == sent.read_bytes()
    )
    recording = sigmf.sigmffile.fromfile(tmp_path / "air")
    recording.validate()
    assert len(recording.get_captures()) >= overflows + 1 > 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "needs --freq"),
        ("--freq 20G", "took a frequency of 60"),
        ("--freq 1G --gain 99", "took a gain of 76, not 99"),
        ("--freq 1G --rate 10M", "took a rate of 10240000, not 10000000"),
        ("--freq 1G --tx-port J1", "no port J1; it has TX/RX"),
        ("--freq 1G --clock-source gpsdo", "refuses the clock source gpsdo"),
        ("--freq 1G --antennas 6x6", "refuses 6"),
    ],
)
def test_settings_that_the_device_refuses_or_alters(options, cause):
    with started(isolated("tx --frames 10 --device", device(), options)) as process:
        assert cause in finish(process, status=2).splitlines()[-1]


def test_no_radio_is_sought_unless_one_is_named():
    assert "--device" in error_line("tx --frames 10 --freq 1G")


@pytest.mark.parametrize("names", ["usrp_loopback", "usrp_receiver usrp_transmitter"])
@pytest.mark.parametrize("model", [*MODELS, "released"])
def test_usrp_examples(tmp_path, names, model):
    examples = ROOT / ("tests/compatibility/1/examples" if model == "released" else "examples")
    sent, out = random_file(tmp_path, 100_000), tmp_path / "out"
    os.mkfifo(out)
    changes = {
        "device": {"value": device(model=model) if model in MODELS else device()},
        "input_file": {"value": str(sent)},
        "output_file": {"value": str(out)},
        "feedback_address": {"value": f"ipc://{tmp_path}/feedback"},
        "sink": {"unbuffered": "True"},
    }
    commands = [
        ISOLATED + compile_example(name, tmp_path, examples, **changes) for name in names.split()
    ]
    with contextlib.ExitStack() as stack:
        for command in commands:
            stack.enter_context(started([*command, "--freq", "2.45G"]))
        with out.open("rb") as received:
            assert received.read(100_000) == sent.read_bytes()


def test_an_example_sends_nothing_without_a_frequency(tmp_path):
    command = compile_example("usrp_transmitter", tmp_path, device={"value": device()})
    with started(ISOLATED + command) as process:
        [line] = finish(process, status=1).splitlines()
    assert "needs --freq" in line


@pytest.mark.parametrize("antennas", ["2x2", "4x4"])
def test_eigenmode_precodes_through_the_device(tmp_path, antennas):
    options = (
        f"--scheme eigenmode --antennas {antennas} --channel epa --doppler 3 --snr 12 --cfo 5k"
    )
    assert loopback(tmp_path, options)["radio"]["tx_clipped"] < 1000


@pytest.mark.parametrize("frames", [3, 9, 15, 21, 27])
def test_burst_acks_that_come_after_the_end_do_no_harm(frames):
    options = f"--frames {frames} --rate 1.92M --lead 10 --device"
    with started(isolated("loopback", RADIO, options, device(speed=1))) as process:
        assert json.loads(finish(process))["frames"] == frames


def test_the_results_name_no_channel_that_did_not_run(tmp_path):
    result = loopback(tmp_path, "", 20_000, snr=30, channel="awgn")
    assert result["channel"] is None
    assert result["snr_db"] == pytest.approx(30, abs=3)


def test_the_device_plays_an_interferer_and_a_front_end_fault(tmp_path):
    options = "--snr 20 --interference band:0:-1M:-0.5M --front-end mirror"
    result = loopback(tmp_path, options, 100_000)
    assert result["mirrored"]
    assert result["interference"]["bands"][0]["low_hz"] == pytest.approx(-1e6, abs=0.25e6)
