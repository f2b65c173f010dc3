# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import signal

import pytest
from gnuradio.mimo_harq import simulate
from gnuradio.mimo_harq.cli.reproduce_command import PAPERS
from gnuradio.mimo_harq.simulation import cluster as dask_cluster
from support.command import background, error_line, finish, run, run_json

QUICK = "simulate --rate 1.92M --csi perfect --frames 200"


def test_a_sweep_writes_every_form(tmp_path):
    files = "--jsonl out.jsonl --csv out.csv --plot out.png"
    table = run(QUICK, "--snr -5:5:5 --scheme mmarq,MSARQ", files, cwd=tmp_path).stdout.decode()
    results = [json.loads(line) for line in (tmp_path / "out.jsonl").read_text().splitlines()]
    assert [(r["scheme"], r["snr_db"]) for r in results] == [
        (s, snr) for s in ("mmarq", "msarq") for snr in (-5, 0, 5)
    ]
    assert all(0 <= r["spectral_efficiency"] < r["capacity"] for r in results)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [float(row["goodput_bps"]) for row in rows] == [r["goodput_bps"] for r in results]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert table.count("msarq") == 3


def test_an_interrupted_sweep_resumes(tmp_path):
    sweep = QUICK, "--snr 0:30:1 --workers 1 --checkpoint", tmp_path / "runs"
    with background(*sweep, "--json") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "interrupted" in finish(process, status=1)
    assert 1 < len((tmp_path / "runs").read_text().splitlines()) < 32
    assert run_json(*sweep) == run_json(QUICK, "--snr 0:30:1")
    assert len((tmp_path / "runs").read_text().splitlines()) == 32


def test_a_dask_cluster_gives_the_same_numbers_and_survives_the_loss_of_a_worker(
    tmp_path, monkeypatch
):
    monkeypatch.delenv("MIMO_HARQ_SIMD", raising=False)
    distributed = pytest.importorskip("distributed")
    sweep = QUICK, "--snr 0:20:1"
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victim = cluster.workers[0]
        victim.auto_restart = False
        with background(
            *sweep, "--json --scheduler", cluster.scheduler_address, bufsize=0
        ) as process:
            first = process.stdout.readline()
            os.kill(victim.pid, signal.SIGKILL)
            lines = (first + finish(process)).splitlines()
    assert [json.loads(line) for line in lines] == run_json(*sweep)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--snr 0:10", "first:last:step"),
        ("--snr 10:0:5", "first:last:step"),
        ("--snr 0:10:0", "first:last:step"),
        ("--snr 0,,5", "not a number"),
        ("--scheme mmarq,nope", "unknown scheme 'nope'"),
        ("--scheme missing.py", "no such scheme file"),
        ("--channel missing.npz", "missing.npz: No such file"),
        ("--domain frequency --cfo 100", "need the time domain"),
        ("--plot out.doc", "plot format"),
        ("--csv missing/out.csv", "No such file"),
    ],
)
def test_bad_input_is_refused_before_the_sweep(tmp_path, arguments, cause):
    assert cause in error_line("simulate", arguments, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("paper", PAPERS)
def test_reproduce_quick(tmp_path, paper):
    claims = run_json(f"reproduce {paper} --quick --output", tmp_path)
    assert len(claims) >= 4
    assert all(claim["ours"] in (tmp_path / "results.md").read_text() for claim in claims)
    # So few frames decide nothing that is random.
    assert all(claim["agrees"] is None for claim in claims if " dB" in claim["accepted"])
    assert {claim["verdict"] for claim in claims} <= {"reproduced", "refuted", "undecided"}
    widths = [int.from_bytes(path.read_bytes()[16:20]) for path in tmp_path.glob("*.png")]
    assert len(widths) >= 3
    assert min(widths) >= 1200


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_results_can_go_down_a_pipe(tmp_path, name):
    with (
        (tmp_path / "errors").open("wb") as errors,
        background(QUICK, "--csv", name, stderr=errors, cwd=tmp_path) as process,
    ):
        output = process.communicate(timeout=120)[0]
    assert [row["scheme"] for row in csv.DictReader(output.decode().splitlines())] == ["auto"]
    assert "Goodput" in (tmp_path / "errors").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["errors"]
    assert "--json and --csv cannot share" in error_line(QUICK, "--json --csv", name)


def test_a_file_that_is_no_checkpoint_is_left_alone(tmp_path):
    (notes := tmp_path / "notes").write_text("\nmine\n")
    assert "not a checkpoint" in error_line(QUICK, "--checkpoint", notes)
    assert notes.read_text() == "\nmine\n"


@pytest.mark.parametrize(("line", "cause"), [("scheme = 5", "scheme '5'"), ("snr = []", "empty")])
def test_lists_in_a_file_are_checked(tmp_path, line, cause):
    (tmp_path / "c.toml").write_text(line)
    assert cause in error_line(QUICK, "--config c.toml --csv out.csv", cwd=tmp_path)


def test_a_dask_scheduler_with_no_workers_is_named(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(dask_cluster, "PATIENCE_S", 2)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, local_directory=str(tmp_path), **local) as cluster,
        pytest.raises(ValueError, match="Dask scheduler"),
    ):
        simulate(frames=1, scheduler=cluster.scheduler_address)


def test_dropped_means_the_same_as_on_the_live_link():
    options = "--rate 1.92M --frames 200 --scheme mmarq --max-retransmissions 0 --feedback-loss 0.3"
    [live], [simulated] = run_json("loopback", options), run_json("simulate", options)
    assert simulated["dropped"] == live["dropped"] > 100
    assert simulated["residual_error_rate"] < 0.2
