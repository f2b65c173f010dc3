# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing, and the form of a benchmark's result."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

from ..link_config import LinkConfig

Job = Callable[[], object]


class Measurement(NamedTuple):
    name: str
    value: float
    unit: str
    peer: str | None = None
    ratio: float | None = None
    """Our speed over the peer's."""


def describe(link: LinkConfig) -> str:
    return f"{link.antennas} at {link.rate / 1e6:g} MS/s"


def repeated(job: Job, times: int) -> Job:
    return lambda: all(job() is not None for _ in range(times))


def cpu_seconds(*jobs: Job, rounds: int) -> list[float]:
    """The median CPU time of each job. They take turns, so a busy host slows them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, own in zip(jobs, times, strict=True):
            started = time.thread_time()
            job()
            own.append(time.thread_time() - started)
    # The first round warms the caches.
    return [statistics.median(own[1:]) for own in times]
