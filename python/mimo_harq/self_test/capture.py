# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends known frames through the link's own transmit path, and keeps what comes back."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _core
from ..adaptation.mcs import Mcs
from ..blocks.bursts import OpenBurst
from ..blocks.radio_ends import radio_sink, radio_source
from ..blocks.signal_path import encoder, modulator
from ..blocks.wiring import connect_ports
from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..config.waveform import MAX_LAYERS
from ..flowgraphs.supervision import running, wait_until
from ..link_config import LinkConfig
from ..radio.auto_gain import TARGET_DBFS
from ..radio.side import RadioRefusalError
from ..records import Allocation, Grant, TransportBlock
from .measurements import Measurements, Samples, measure

_SYMBOLS = 168
_LEAD_S = _TRAIL_S = 0.04
_BUFFERED_S = 0.3
"""What an untimed device may hold, and so the zeros that push a burst out of it."""
_PATIENCE_S = 30.0
_EVENT_DELAY_S = 0.25
"""gr-uhd tells of a late packet up to 0.2 s afterwards."""
_ATTEMPTS = 5
_CLOSE_ENOUGH_DB = 4


@dataclass(frozen=True)
class Capture:
    measurements: Measurements
    transmitter: dict[str, Any]
    receiver: dict[str, Any]
    rx_gain_range_db: tuple[float, float]


class _Window(gr.sync_block):
    """Keeps one stretch of its streams when asked, and drops the rest."""

    def __init__(self, antennas: int) -> None:
        super().__init__("window", [np.complex64] * antennas, None)
        self._antennas = antennas
        self._full = threading.Event()
        self._wanted: tuple[int, Samples] | None = None
        self._broken = False

    def take(self, first: int, count: int, meanwhile: Callable[[], None]) -> Samples | None:
        """None if the radio lost samples in it."""
        samples = np.zeros((self._antennas, count), np.complex64)
        self._full.clear()
        self._broken, self._wanted = False, (first, samples)
        meanwhile()
        if not self._full.wait(_PATIENCE_S):
            raise RadioRefusalError(
                "the device stopped giving samples", "check its cable", "Streaming"
            )
        return None if self._broken else samples

    def work(self, inputs: list[NDArray[np.complex64]], _: object) -> int:
        count = len(inputs[0])
        if self._wanted:
            first, samples = self._wanted
            offset = self.nitems_read(0) - first
            start, end = max(-offset, 0), min(count, samples.shape[1] - offset)
            if start < end:
                samples[:, offset + start : offset + end] = [each[start:end] for each in inputs]
                self._broken |= bool(self.get_tags_in_window(0, start, end, pmt.intern("rx_time")))
            if offset + count >= samples.shape[1]:
                self._wanted = None
                self._full.set()
        return count


def _known_grants(link: LinkConfig) -> list[Grant]:
    """Each antenna sends QPSK of its own."""
    layers, random = link.tx_antennas, np.random.default_rng(0)
    size = Mcs(2, 0.5).payload_bytes(link.data_elements(layers))
    return [
        Grant(
            layers,
            [Allocation(TransportBlock(random.bytes(size), n), 2, (n,)) for n in range(layers)],
            frame=frame,
        )
        for frame in range(max(_SYMBOLS // link.symbols, 4))
    ]


class _Bench(gr.top_block):
    def __init__(self, link: LinkConfig, radio: RadioConfig, channel: ChannelConfig) -> None:
        super().__init__("self-test")
        self._link, self._grants = link, _known_grants(link)
        self.sink, self.source = (
            radio_sink(link, radio, channel),
            radio_source(link, radio, channel),
        )
        coder, samples = encoder(link), modulator(link)
        self._window = _Window(link.rx_antennas)
        self._publish = partial(coder._post, pmt.intern("grants"))
        self._bursts = OpenBurst(link, self._publish, lambda: 0)
        self.msg_connect(coder, "frames", samples, "frames")
        connect_ports(self, link.tx_antennas, samples, self.sink)
        connect_ports(self, link.rx_antennas, self.source, self._window)
        encode = _core.FrameEncoder(link._frame_format()).encode
        modulate = _core.Modulator(link._frame_format()).modulate
        self._sent = np.hstack([modulate(encode(grant)) for grant in self._grants])

    def measure(self) -> Measurements:
        stream = self.source._side.block
        if not wait_until(lambda: stream.nitems_written(0) > 0, _PATIENCE_S):
            raise RadioRefusalError("the device gives no samples", "check its cable", "Streaming")
        trail_s = _TRAIL_S if self.sink._side.now_s else _BUFFERED_S
        count = self._sent.shape[1] + round((_LEAD_S + trail_s) * self._link.rate)
        for _ in range(_ATTEMPTS):
            faults = self.sink.counters()
            first = round(stream.nitems_written(0) * self._link.rate / self.source._side.rate)
            received = self._window.take(first, count, self._send)
            time.sleep(_EVENT_DELAY_S)
            if received is not None and self.sink.counters() == faults:
                return measure(self._link, self._sent, received)
        raise RadioRefusalError(
            f"this host could not stream the test signal whole in {_ATTEMPTS} tries",
            "stop other programs, or lower --rate",
            "Streaming",
        )

    def _send(self) -> None:
        link, now_s = self._link, self.sink._side.now_s
        if not now_s:
            self._publish(_core.silence_message(round(_LEAD_S * link.rate), None, False))
            for grant in self._grants:
                self._publish(_core.grant_message(link._resources, grant))
            self._publish(_core.silence_message(round(_BUFFERED_S * link.rate), None, False))
            return
        first = math.ceil((now_s() + _LEAD_S) / self._link.frame_duration_s)
        for slot, grant in enumerate(self._grants, first):
            self._bursts.send(slot, grant)
        self._bursts.close()


def capture(link: LinkConfig, radio: RadioConfig, channel: ChannelConfig) -> Capture:
    if link.tx_antennas > MAX_LAYERS:
        raise ValueError(f"the self-test takes up to {MAX_LAYERS} transmit antennas at a time")
    automatic = radio.fixed_rx_gain is None
    link = replace(link, layers=link.tx_antennas)
    bench = _Bench(link, replace(radio, rx_gain=0) if automatic else radio, channel)
    receiver = bench.source._side
    lowest_db, highest_db = gains_db = receiver.gain_range_db()
    with running(bench):
        found, gain_db = bench.measure(), 0.0
        # A gain that followed the level by itself would rise in the silence before each burst.
        for _ in range(_ATTEMPTS * automatic):
            wanted_db = gain_db + TARGET_DBFS - max(chain.level_dbfs for chain in found.chains)
            wanted_db = min(max(wanted_db, lowest_db), highest_db)
            if abs(wanted_db - gain_db) < _CLOSE_ENOUGH_DB:
                break
            gain_db = receiver.set_gain(wanted_db)
            found = bench.measure()
    return Capture(found, bench.sink._side.describe(), receiver.describe(), gains_db)
