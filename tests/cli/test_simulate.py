# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import signal

import pytest
from gnuradio.mimo_harq.cli.simulation_commands import PAPERS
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
    assert len(list(tmp_path.glob("*.png"))) >= 3
