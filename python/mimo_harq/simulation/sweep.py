# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo sweeps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..channels.capacity import ergodic_capacity, mode_gains, sample_responses
from ..config.channel import ChannelConfig
from ..config.parsing import unknown
from ..link_config import LinkConfig
from .axes import Sweep, sweep_points
from .checkpoint import Checkpoint
from .meter import Tally
from .results import SimulationResult
from .runs import Method, Point, measure_run
from .search import Target, find_snrs
from .workers import worker_pool

OnProgress = Callable[[int], None]


@dataclass
class _Progress:
    point: Point
    started: int = 0
    tallies: dict[int, Tally] = field(default_factory=dict)

    @property
    def errors_wanted(self) -> int:
        seen = sum(batch["first_errors"] for t in self.tallies.values() for batch in t.batches)
        return self.point.method.errors - seen

    @property
    def complete(self) -> bool:
        enough = self.point.method.errors > 0 >= self.errors_wanted
        return enough or len(self.tallies) == self.point.run_count

    def next_run(self) -> Point | None:
        """With an error count, each run waits for the one before, so the stop is reproducible."""
        counting = self.point.method.errors > 0
        if (
            self.started == self.point.run_count
            or self.complete
            or (counting and self.started > len(self.tallies))
        ):
            return None
        self.started += 1
        return self.point.run(self.started - 1, self.errors_wanted if counting else 0)


@lru_cache(maxsize=8)
def _mode_gains(link: LinkConfig, channel: ChannelConfig) -> NDArray[np.float64]:
    return mode_gains(sample_responses(link, channel))


def _capacity(point: Point) -> float:
    link, channel = point.link, point.channel
    shape = LinkConfig(antennas=link.antennas, rate=link.rate, fft_size=link.fft_size)
    fading = ChannelConfig(
        channel=channel.channel,
        delay_spread=channel.delay_spread,
        k_factor=channel.k_factor,
        tx_correlation=channel.tx_correlation,
        rx_correlation=channel.rx_correlation,
        tx_imbalance=channel.tx_imbalance,
    )
    return ergodic_capacity(_mode_gains(shape, fading), channel.snr)


@dataclass
class Sweeper:
    executor: Executor
    slots: int
    checkpoint: Checkpoint
    on_progress: OnProgress = lambda frames: None
    """Called with the frames of each run that is finished, or no longer needed."""

    def results(self, points: Sequence[Point], target: Target | None) -> Iterable[SimulationResult]:
        return find_snrs(points, target, self.sweep) if target else self.sweep(points)

    def sweep(self, points: Sequence[Point]) -> Iterator[SimulationResult]:
        """The results in the points' order, each as soon as it is there."""
        self.checkpoint.expect(points)
        waiting = list(map(_Progress, points))
        running: dict[Future[Tally], tuple[_Progress, int, Point]] = {}
        while waiting:
            for progress in waiting:
                while len(running) < 2 * self.slots and (run := progress.next_run()):
                    if tally := self.checkpoint.get(run):
                        self._finish(progress, progress.started - 1, run, tally)
                    else:
                        running[self.executor.submit(measure_run, run)] = (
                            progress,
                            progress.started - 1,
                            run,
                        )
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                progress, index, run = running.pop(future)
                self.checkpoint.put(run, future.result())
                self._finish(progress, index, run, future.result())
            while waiting and waiting[0].complete:
                progress = waiting.pop(0)
                tallies = [progress.tallies[index] for index in sorted(progress.tallies)]
                yield SimulationResult(progress.point, tallies, _capacity(progress.point))

    def _finish(self, progress: _Progress, index: int, run: Point, tally: Tally) -> None:
        progress.tallies[index] = tally
        method = progress.point.method
        skipped = method.frames - progress.started * method.run_frames if progress.complete else 0
        self.on_progress(run.method.frames + max(skipped, 0))


def simulate(
    link: LinkConfig | None = None,
    channel: ChannelConfig | None = None,
    *,
    snr: float | str | Iterable[float] | None = None,
    schemes: str | Iterable[str] | None = None,
    sweep: Sweep | None = None,
    find_snr: str | float | tuple[str, float] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **method: Any,
) -> list[SimulationResult]:
    """One result for each scheme and SNR, the SNR varying fastest. Both may be written as on the
    command line.

    `sweep` maps any settings or scheme options to their values; a tuple of names moves together.
    `find_snr`, such as ("first_error_rate", 0.1), gives instead the result at the SNR that reaches
    it, for each curve.

    The other keywords are those of `mimo-harq simulate`: frames, errors, csi, domain, run_frames
    and warm_up. The numbers depend on the seed, and not on `workers` or `scheduler`.
    """
    link, channel = link or LinkConfig(), channel or ChannelConfig()
    if not (isinstance(link, LinkConfig) and isinstance(channel, ChannelConfig)):
        raise TypeError("simulate takes a LinkConfig and then a ChannelConfig")
    for name in method.keys() - Method.__dataclass_fields__.keys():
        raise unknown("keyword", name, Method.__dataclass_fields__)
    target = Target.parse(find_snr) if find_snr else None
    points = sweep_points(
        Point(link, channel, Method(**method)), snr, schemes, (sweep or {}).items()
    )
    stored = Checkpoint(Path(checkpoint) if checkpoint else None)
    with worker_pool(workers, scheduler) as (executor, slots):
        return list(Sweeper(executor, slots, stored).results(points, target))
