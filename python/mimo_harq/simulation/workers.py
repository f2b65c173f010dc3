# SPDX-License-Identifier: GPL-3.0-or-later
"""Where runs are made: on this machine's cores, or on a Dask cluster."""

import ctypes
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ..optional import need

_PR_SET_PDEATHSIG = 1


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Ends with the parent, even one that is killed outright.
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextmanager
def worker_pool(workers: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it can work on at once."""
    if scheduler:
        distributed = need("distributed", "python3-distributed")
        try:
            client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise ValueError(f"no Dask scheduler answers at {scheduler}") from None
        with client:
            yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)
        return
    count = workers or len(os.sched_getaffinity(0))
    others = set(multiprocessing.active_children())
    # Forked, so that a user's script needs no guard around its main part.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _become_worker)
    try:
        yield pool, count
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
