# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver would do on more cores: a prediction from its tasks' times on one."""

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from .. import _core
from ..link_config import LinkConfig
from .measure import Measurement, describe
from .receivers import looped_grants, near_threshold
from .stages import timed_chain

_CORES = (4, 8, 16)
_FORK_S = 5e-6
"""Assumed, for sharing out a set of tasks and waiting for the last."""
_WARM_UP_FRAMES = 16


def finish_time(tasks: Sequence[float], threads: int) -> float:
    """Each task in turn goes to the thread that is free first."""
    if len(tasks) < 2 or threads < 2:
        return sum(tasks)
    ends = [0.0] * threads
    for seconds in tasks:
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends) + _FORK_S


def predict(frames: int) -> Iterator[Measurement]:
    """The demodulator and the detector overlap. Within each, a set of tasks waits for the last."""
    link = LinkConfig(antennas="4x4", rate=30.72e6)
    messages = [_core.grant_message(link._resources, grant) for grant in looped_grants(link)]
    chain, totals, serial, stages = timed_chain(link, near_threshold(link)), [], [], []
    chain.times_tasks = True
    for frame in range(_WARM_UP_FRAMES + frames):
        chain.carry(messages[frame % len(messages)])
        sets, seconds = chain.tasks, chain.seconds[-2:]
        alone = [whole - sum(map(sum, own)) for whole, own in zip(seconds, sets, strict=True)]
        totals.append(sum(seconds))
        serial.append(sum(alone))
        stages.append(
            [
                [
                    rest + sum(finish_time(tasks, cores - 1) for tasks in own)
                    for rest, own in zip(alone, sets, strict=True)
                ]
                for cores in _CORES
            ]
        )
    total, name = float(np.median(totals[_WARM_UP_FRAMES:])), f"receiver, {describe(link)}"
    share = float(np.median(serial[_WARM_UP_FRAMES:])) / total
    yield Measurement(f"{name}, serial share", 100 * share, "%")
    for cores, own in zip(_CORES, np.median(stages[_WARM_UP_FRAMES:], axis=0), strict=True):
        widest = link.frame_samples / max(*own, total / cores)
        yield Measurement(f"{name}, predicted widest link on {cores} cores", widest / 1e6, "MS/s")
