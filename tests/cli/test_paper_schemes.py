# SPDX-License-Identifier: GPL-3.0-or-later
"""Each paper's schemes in the live flowgraph."""

import pytest
from support.command import random_file, run_json
from support.links import CAPTURES


def cross(folder, size, *options):
    sent = random_file(folder, size)
    [result] = run_json(
        "loopback --timeout 200 --rate 3.84M --input", sent, "--output", folder / "out", *options
    )
    assert (folder / "out").read_bytes() == sent.read_bytes()
    return result


@pytest.mark.parametrize(
    "options",
    [
        "--scheme antenna-scheduling --antennas 6x6 --rx-selection 4 --detector sphere --passes 3"
        " --channel scme-suburban --doppler 222 --modulation 16qam --snr 11",
        "--scheme a2ir --antennas 2x1 --cells 2 --doppler 40 --snr 6",
        "--scheme eigenmode --antennas 2x2 --channel eva --doppler 20",
        "--scheme eigenmode --antennas 4x4 --snr 5 --doppler 20",
        "--scheme stbc-arq --antennas 4x4 --snr 8 --doppler 40",
        "--scheme stbc-harq1 --antennas 4x4 --snr 3 --cyclic-shift",
        "--scheme stbc-harq2 --antennas 4x4 --snr 3",
        "--scheme stbc-harq2 --antennas 4x4 --stbc rs-16-9 --snr 18 --doppler 60",
    ],
)
def test_a_file_crosses_with_repeats(tmp_path, options):
    assert cross(tmp_path, 100_000, options)["retransmissions"] > 0


@pytest.mark.parametrize("capture", CAPTURES)
def test_eigenmode_on_a_measured_channel(tmp_path, capture):
    cross(tmp_path, 300_000, "--scheme eigenmode --antennas 2x3 --channel", capture)


def test_a2ir_sends_three_users_their_own_files(tmp_path):
    sent = [random_file(tmp_path, 40_000 + user, f"in{user}") for user in range(3)]
    received = [tmp_path / f"out{user}" for user in range(3)]
    options = "--scheme a2ir --users 3 --user-scheduling proportional-fair --rate 3.84M --snr 6"
    files = [w for a, b in zip(sent, received, strict=True) for w in ("--input", a, "--output", b)]
    run_json("loopback", options, *files)
    assert [path.read_bytes() for path in received] == [path.read_bytes() for path in sent]
