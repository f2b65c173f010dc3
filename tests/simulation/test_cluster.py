# SPDX-License-Identifier: GPL-3.0-or-later
import os
import sys

import numpy as np
import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, simulate
from gnuradio.mimo_harq.errors import TransferError
from gnuradio.mimo_harq.simulation import cluster
from gnuradio.mimo_harq.simulation.runs import Method, Point, measure_run
from support.command import started

distributed = pytest.importorskip("distributed")
SCHEME = """
from gnuradio.mimo_harq import find_scheme

class Mine(find_scheme("{}")):
    pass
"""
LONG_RUN = Point(LinkConfig(), ChannelConfig(), Method(frames=10**6, run_frames=10**6))


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """A scheduler in this process, and a worker that runs in a folder of its own."""
    monkeypatch.setattr(cluster, "PATIENCE_S", 30)
    (far := tmp_path / "far").mkdir()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(far)}
    with distributed.LocalCluster(n_workers=0, **local) as scheduler:
        options = "--no-nanny --nthreads 1 --host 127.0.0.1 --dashboard-address 127.0.0.1:0"
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        with started(
            command + options.split(), cwd=far, env=os.environ | {"TMPDIR": str(far)}
        ) as worker:
            yield scheduler, worker


def test_workers_get_the_users_files_and_must_have_this_release(dask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SCHEME.format("mmarq"))
    (tmp_path / "far/mine.py").write_text(SCHEME.format("msarq"))
    (tmp_path / "taps.csv").write_text("delay_ns,power_db\n0,0\n500,-3\n")
    np.save(tmp_path / "emitter.npy", np.exp(1j * np.arange(1000) ** 2))
    link = LinkConfig(scheme="mine.py", rate="1.92M")
    channel = ChannelConfig(channel="taps.csv", interference="recording:-20:emitter.npy")
    [local] = simulate(link, channel, frames=100, workers=1)
    submit = cluster._Cluster.submit

    def submit_and_spoil(self, *arguments):
        # On another host, this path would not lead to the client's file.
        self._content(tmp_path / "mine.py")
        (tmp_path / "mine.py").write_text("raise SystemExit")
        return submit(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(cluster._Cluster, "submit", submit_and_spoil)
        patch.setattr("gnuradio.mimo_harq.plug_ins.files._pinned", {tmp_path / "mine.py"})
        [remote] = simulate(link, channel, frames=100, scheduler=dask[0].scheduler_address)
    assert remote.as_json() == local.as_json()

    monkeypatch.setattr(cluster, "fingerprint", lambda: "another")
    with pytest.raises(ValueError, match="another release"):
        simulate(frames=1, scheduler=dask[0].scheduler_address)


@pytest.mark.parametrize("lost", ["last worker", "scheduler"])
def test_a_loss_is_named(dask, monkeypatch, lost):
    scheduler, worker = dask
    with cluster.cluster_pool(scheduler.scheduler_address) as (pool, _):
        monkeypatch.setattr(cluster, "PATIENCE_S", 2)
        running = pool.submit(measure_run, LONG_RUN)
        worker.kill() if lost == "last worker" else scheduler.close()
        with pytest.raises(TransferError, match=lost):
            running.result()
