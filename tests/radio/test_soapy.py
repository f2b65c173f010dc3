# SPDX-License-Identifier: GPL-3.0-or-later
"""The link through the stock gr-soapy blocks."""

import contextlib
import json
import os
from pathlib import Path

import pytest
from gnuradio.mimo_harq.radio.soapy import device_rate
from support.command import finish, random_file, started
from support.grc import compile_example
from support.radio import ISOLATED, device, isolated, needs_namespaces

pytestmark = needs_namespaces
RADIO = "--freq 2.45G --timeout 60 --json --snr 20"


def soapy(usrp=None, **arguments):
    """On the air of `usrp`, if that is given."""
    given = "".join(f",{name}={value}" for name, value in arguments.items())
    return (usrp or device(speed=0.5)).replace("type=", "driver=") + given


def loopback(folder, *options, size=100_000):
    sent = random_file(folder, size)
    with started(
        isolated("loopback", RADIO, *options, "--input", sent, "--output", folder / "out")
    ) as process:
        result = json.loads(finish(process))
    assert (folder / "out").read_bytes() == sent.read_bytes()
    return result


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("--rate 2M", {}),
        ("--rate 2M --antennas 1x1", {"bits": 8}),
        ("--rate 2M --channel tdl-c --front-end mirror", {"model": "bladerf", "drop_every": 0.03}),
        ("--rate 2M --antennas 1x1 --rx-gain auto", {"model": "pluto", "level": -40}),
        ("--rate 480k --tx-stages amp=3 --rx-stages VGA=2", {}),
    ],
)
def test_a_file_crosses(tmp_path, options, arguments):
    size = 20_000 if "480k" in options else 100_000
    result = loopback(tmp_path, options, "--device", soapy(**arguments), size=size)
    assert result["missed_frames"] < result["frames"] * (0.9 if "auto" in options else 0.3)


def test_the_round_trip_and_the_processes_follow_the_buffering(tmp_path):
    counters = loopback(tmp_path, "--rate 2M --device", soapy(buffer=0.1), size=300_000)["radio"]
    assert counters["median_round_trip_s"] > 0.1
    assert counters["processes"] > 150


def test_a_hackrf_at_its_own_rate_sends_to_a_b210(tmp_path):
    usrp = device(speed=0.5)
    devices = "--device", soapy(usrp, model="hackrf"), "--rx-device", f"{usrp},model=b210"
    assert loopback(tmp_path, "--rate 3.84M --antennas 1x2", *devices)["missed_frames"] < 200


@pytest.mark.skipif(
    not any(Path("/usr/lib").glob("*/SoapySDR/*/libuhdSupport.so")), reason="no soapysdr-module-uhd"
)
def test_a_file_crosses_debians_uhd_module(tmp_path):
    assert (
        loopback(tmp_path, "--rate 1.92M --antennas 2x1 --device", f"driver=uhd,{device(speed=1)}")[
            "frames"
        ]
        > 0
    )


@pytest.mark.parametrize("radio", [soapy, device])
def test_blind_through_a_radio(tmp_path, radio):
    options = "--rate 1.92M --channel awgn --feedback none --blind-transmissions 2 --device"
    assert loopback(tmp_path, options, radio(), size=3000)["users"][0]["lost_pdus"] == 0


def test_the_self_test(tmp_path):
    options = "doctor --freq 2.45G --rate 1.92M --json --device"
    with started(isolated(options, soapy(dead_rx=1)), cwd=tmp_path) as process:
        fixes = [
            json.loads(line)["fix"] for line in process.communicate(timeout=120)[0].splitlines()
        ]
    assert [fix.split(":")[0] for fix in fixes if fix] == ["port 1 hears nothing"]


def test_the_examples(tmp_path):
    sent, out = random_file(tmp_path, 50_000), tmp_path / "out"
    os.mkfifo(out)
    changes = {
        "device": {"value": soapy()},
        "input_file": {"value": str(sent)},
        "output_file": {"value": str(out)},
        "feedback_address": {"value": f"ipc://{tmp_path}/feedback"},
        "sink": {"unbuffered": "True"},
    }
    commands = [
        compile_example(f"soapy_{end}", tmp_path, **changes) for end in ("receiver", "transmitter")
    ]
    with contextlib.ExitStack() as stack:
        for command in commands:
            stack.enter_context(started([*ISOLATED, *command, "--freq", "2.45G"]))
        with out.open("rb") as received:
            assert received.read(50_000) == sent.read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--device driver=hackrf,serial=none", "apt install soapysdr-module-hackrf"),
        ("--device driver=", "nothing probes"),
        (f"--device {soapy()} --rx-device driver=uhd,{device()}", "receives on one channel"),
        (f"--device {soapy(model='pluto')}", "Only 1 channels"),
        (f"--device {soapy(model='hackrf')} --antennas 1x1", "half duplex"),
        (
            f"--device {soapy(model='hackrf')} --antennas 1x1 --rate 23.04M",
            "highest rate is 20000000",
        ),
        (f"--device {soapy(model='lime')} --freq 5.8G", "it has 100000 to 3800000000"),
        (f"--device {soapy()} --gain 99", "it has 0 to 60"),
        (f"--device {soapy()} --tx-stages LNA=3", "it has AMP from 0 to 14, VGA"),
    ],
    ids=range(9),
)
def test_refusals_name_the_package_or_the_limit(options, cause):
    with started(isolated("loopback --frames 9", RADIO, options)) as process:
        [line] = finish(process, 2).splitlines()
    assert cause in line


def test_the_rate_that_a_device_is_given():
    assert device_rate(2e6, [(1e6, 6e7)]) == 2e6
    assert device_rate(4e5, [(1e6, 6e7)]) == 1.2e6
    assert device_rate(7.68e6, [(1e6 * n, 1e6 * n) for n in range(1, 21)]) == 8e6
