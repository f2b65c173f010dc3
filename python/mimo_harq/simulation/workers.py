# SPDX-License-Identifier: GPL-3.0-or-later
"""Where runs are made: on this machine's cores, or on a Dask cluster."""

import ctypes
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ..plug_ins.files import pin_files
from .cluster import cluster_pool

_PR_SET_PDEATHSIG = 1


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # Ends with the parent, even one that is killed outright.
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # An edit in the middle of a sweep must not change half of its curve.
    pin_files()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Python discards an exception in the hooks around a fork, and so would lose a Ctrl-C."""
    caught: list[int] = []
    on_main = threading.current_thread() is threading.main_thread()
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if on_main and callable(signal.getsignal(number))
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


@contextmanager
def worker_pool(workers: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it can work on at once."""
    if scheduler:
        with cluster_pool(scheduler) as cluster:
            yield cluster
        return
    count = workers or len(os.sched_getaffinity(0))
    others = set(multiprocessing.active_children())
    # Forked, so that a user's script needs no guard around its main part.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _become_worker)
    try:
        with _signals_deferred():
            # The first task forks all the workers.
            pool.submit(int).result()
        yield pool, count
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        # The pool would wait for ever for the rest of a result that a worker had begun to write.
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown(cancel_futures=True)
