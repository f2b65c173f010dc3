# SPDX-License-Identifier: GPL-3.0-or-later
import random

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig
from gnuradio.mimo_harq.delivery.sources import IteratorSource
from gnuradio.mimo_harq.simulation.loop import LinkLoop
from gnuradio.mimo_harq.simulation.results import SimulationResult
from gnuradio.mimo_harq.simulation.runs import Method, Point, measure_run

from .command import ROOT

CAPTURES = [
    pytest.param(
        path, id=path.stem, marks=pytest.mark.skipif(not path.exists(), reason="no capture")
    )
    for name in ("atheros", "intel5300")
    for path in [ROOT.parent / "shared" / "channels" / f"{name}-2tx-3rx.npz"]
]


def measure(frames=400, **settings):
    """One run in this process. Each setting goes to the class that has it."""
    parts = [
        kind(**{name: settings.pop(name) for name in kind.__dataclass_fields__.keys() & settings})
        for kind in (LinkConfig, ChannelConfig)
    ]
    point = Point(*parts, Method(**{"frames": frames, "csi": "perfect"} | settings))
    return SimulationResult(point, [measure_run(point)], 0.0)


def carry_files(link, channel, size, on_grant=lambda loop, grant: None, **options):
    """Sends each user different PDUs through the plain objects, and checks what arrives."""
    sent = [
        [random.Random(f"{user} {i}").randbytes(1000) for i in range(size // 1000)]
        for user in range(link.users)
    ]
    loop = LinkLoop(link, channel, [IteratorSource(iter(pdus)) for pdus in sent], **options)
    received = [[] for _ in sent]
    while grant := loop.next_grant():
        assert grant.frame < 20000, "the link has stalled"
        on_grant(loop, grant)
        for arrival in loop.send(grant):
            received[arrival.user] += arrival.pdus
    assert received == sent
    return loop
