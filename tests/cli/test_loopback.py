# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib

import pytest
from support.command import error_line, random_file, run, run_json

HARD = "--channel eva --doppler 70 --snr 12 --cfo 23k --sfo 10 --feedback-loss 0.1"


def cross(folder, size, options):
    sent = random_file(folder, size)
    [result] = run_json("loopback --input", sent, "--output", folder / "out", options)
    assert (folder / "out").read_bytes() == sent.read_bytes()
    assert result["users"][0]["received_sha256"] == hashlib.sha256(sent.read_bytes()).hexdigest()
    assert sorted(path.name for path in folder.iterdir()) == ["out", "sent"]
    return result


@pytest.mark.parametrize("antennas", ["1x1", "2x3", "4x4"])
def test_a_file_crosses_a_hard_channel(tmp_path, antennas):
    result = cross(tmp_path, 500_000, f"--antennas {antennas} {HARD}")
    assert result["retransmissions"] > 0
    assert result["lost_reports"] / result["frames"] == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize("size", [0, 1])
def test_the_smallest_files(tmp_path, size):
    assert cross(tmp_path, size, HARD)["payload_bytes"] == size


def test_a_file_arrives_at_minus_3_db(tmp_path):
    result = cross(tmp_path, 100_000, "--channel awgn --snr -3")
    assert result["missed_frames"] <= 0.01 * result["frames"]


def test_false_acks_and_dropped_blocks_are_recovered(tmp_path):
    options = "--feedback-ber 0.06 --max-retransmissions 0 --target-error 0.3 --combining chase"
    assert cross(tmp_path, 300_000, options)["dropped"] > 0


def test_without_acknowledged_mode_losses_are_counted(tmp_path):
    options = "--no-acknowledged --max-retransmissions 0 --output", tmp_path / "out"
    line = error_line("loopback --input", random_file(tmp_path, 300_000), *options, status=1)
    [partial] = tmp_path.glob("out*")
    assert f"{-(-(300_000 - partial.stat().st_size) // 4096)} PDUs were lost" in line
    assert partial.name in line
    assert partial.name != "out"


def test_pipes(tmp_path):
    sent = random_file(tmp_path, 200_000).read_bytes()
    result = run("loopback --input - --output -", input=sent)
    assert result.stdout == sent
    assert b"(match)" in result.stderr


def test_a_seed_fixes_the_result():
    first, again, other = (
        run_json(f"loopback --frames 200 {HARD} --seed {s}")[0] for s in (1, 1, 2)
    )
    assert first.pop("realtime_factor") > 0
    del again["realtime_factor"]
    assert first == again
    assert first["streams"] != other["streams"]
    assert (first["scheme"], first["snr_db"], first["frames"], first["seed"]) == (
        "auto",
        12,
        200,
        1,
    )
    assert first["goodput_bps"] == pytest.approx(first["payload_bytes"] * 8 / 0.2)
    assert first["net_efficiency"] == pytest.approx(first["goodput_bps"] / 4.5e6)
    # Between the data elements of a version 1 frame and all of those after the preamble.
    assert 3180 < first["payload_bytes"] * 8 / 200 / first["spectral_efficiency"] < 3900


def test_the_summary_has_a_row_for_each_stream():
    text = run("loopback --frames 50 --antennas 3x3").stdout.decode()
    assert all(heading in text for heading in ("Goodput", "Initial BLER", "Retransmissions"))
    assert len([line for line in text.splitlines() if "QAM" in line or "QPSK" in line]) == 3


def test_a_hopeless_snr_ends_with_a_message_and_keeps_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    options = "--output", tmp_path / "out", "--snr -30 --timeout 1"
    line = error_line("loopback --input", random_file(tmp_path, 100), *options, status=1)
    assert "nothing got through" in line
    assert [path.read_text() for path in tmp_path.glob("out*")] == ["old"]


def test_a_full_disk_is_reported(tmp_path):
    line = error_line("loopback --input", random_file(tmp_path, 9), "--output /dev/full", status=1)
    assert "No space left" in line


def test_a_configuration_may_come_from_a_pipe():
    [result] = run_json("loopback --frames 5 --config /dev/stdin", input=b'antennas = "1x2"')
    assert result["antennas"] == "1x2"
