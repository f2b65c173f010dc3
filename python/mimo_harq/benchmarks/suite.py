# SPDX-License-Identifier: GPL-3.0-or-later
"""What `mimo-harq bench` runs."""

from collections.abc import Collection, Iterator

from . import chains, kernels, many_cores, receivers, stages
from .measure import Measurement

PARTS = ("loopback", "kernels", "receivers", "stages")


def measure(parts: Collection[str], quick: bool) -> Iterator[Measurement]:
    rounds, frames = (3, 100) if quick else (21, 4000)
    # First, so that the peak memory is the loopback's own.
    if "loopback" in parts:
        yield from chains.loopback(frames)
        yield from chains.idle(frames / 2000)
        yield from chains.simulator(frames // 2)
    if "kernels" in parts:
        for size in (6144, 1024):
            yield from kernels.turbo_decoding(size, rounds)
        yield from kernels.ldpc_decoding(rounds)
        yield from kernels.encoding(rounds)
        yield from kernels.detection(rounds)
        yield from kernels.space_time_decoding(rounds)
    if "receivers" in parts:
        yield from receivers.on_one_core("2x2", frames)
        yield from receivers.as_blocks("4x4", frames)
        yield from receivers.on_two_cores(frames // 8, max(rounds // 4, 1))
        yield from many_cores.predict(frames // 10)
    if "stages" in parts:
        yield from stages.split(frames)
        yield from stages.scaling(frames // 4)
        for scheme in ("auto", "mmarq"):
            yield from stages.control(scheme, frames // 2)
