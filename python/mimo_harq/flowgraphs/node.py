# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way node from start to end."""

import hashlib
import logging
import time
from dataclasses import dataclass
from typing import Any

from gnuradio import gr

from ..blocks.transceiver import Node
from ..delivery.sources import PduSource
from ..duplex.station import Station
from ..errors import TransferError
from ..link.results import FORMAT_VERSION
from ..recordings.outputs import Output
from .packet_ports import PacketPort
from .supervision import WATCH_INTERVAL_S, StallWatch, raise_failure, running
from .transfers import Transfer

_LINGER_S = 1.0
"""A node that has finished goes on answering until the other has sent no data for so long."""


class _Counted:
    """Counts what passes, from a source or to an output."""

    def __init__(self, source: PduSource | None = None, output: Output | None = None) -> None:
        self.bytes, self.hash = 0, hashlib.sha256()
        self._source, self._output = source, output or Output()

    def pull(self) -> bytes | None:
        pdu = self._source.pull() if self._source else None
        self._count(pdu or b"")
        return pdu

    def write(self, pdu: bytes) -> None:
        self._output.write(pdu)
        self._count(pdu)

    def _count(self, pdu: bytes) -> None:
        self.bytes += len(pdu)
        self.hash.update(pdu)


@dataclass
class NodeRun:
    """With a `port` it runs until it is stopped. Otherwise it ends with its files."""

    transfer: Transfer
    role: str
    source: PduSource | None
    output: Output | None
    port: PacketPort | None = None

    def __post_init__(self) -> None:
        transfer = self.transfer
        self._sent, self._received = _Counted(self.source), _Counted(output=self.output)
        self._node = Node(
            transfer.link,
            transfer.radio,
            self.role,
            self._sent,
            self._received.write,
            transfer.key_file,
            transfer.channel,
        )
        self._node.control.log_failure = self._node.hearing.log_failure = False
        self._station: Station = self._node.station
        for logger in transfer.loggers:
            logger(self._station)
            logger(self._station.receiver)

    def run(self) -> None:
        graph, station, watcher = gr.top_block("node"), self._station, self.transfer.watcher
        graph.connect(self._node)
        if self.transfer.view:
            graph.msg_connect(self._node.detector, "detections", self.transfer.view, "detections")
        stall, linger, told = (
            StallWatch(0 if self.port else watcher.timeout_s),
            StallWatch(_LINGER_S),
            "",
        )
        with running(graph):
            while True:
                time.sleep(WATCH_INTERVAL_S)
                raise_failure(self._node.control, self._node.hearing)
                watcher.on_progress(
                    self._received.bytes + station.confirmed_bytes, station.statistics
                )
                told = self._tell(told)
                if not self.port and self._files_are_done():
                    if linger.stalled(station.receiver.statistics.frames):
                        return
                elif stall.stalled((self._received.bytes, station.confirmed_bytes)):
                    raise TransferError(
                        f"nothing got through for {watcher.timeout_s:g} s: {self._state()}"
                    )

    def _state(self) -> str:
        station = self._station
        if station.hears_peer(station._slot):
            return "the other node is heard" + ", but it does not hear this one" * (
                not station.envelopes.peer
            )
        return (
            station.refusal
            or "the other node is not heard; check its role, the frequencies and the gains"
        )

    def _tell(self, told: str) -> str:
        if (state := self._state()) != told:
            faulty = "key" in state or "version" in state
            logging.getLogger(__name__).log(
                logging.WARNING if faulty and self.port else logging.INFO, "%s", state
            )
        return state

    def _files_are_done(self) -> bool:
        station, delivery = self._station, self._station.receiver.delivery
        sent = not self.source or station.users[0].delivery.finished
        if self.output and delivery.ended:
            if not delivery.intact or (station.envelopes.is_keyed and not station.sealed_whole):
                raise TransferError("the data that arrived is not whole")
            self.output.commit()
            self.output = None
        if station.envelopes.peer_changes and (self.output or not sent):
            raise TransferError("the other node started again in the middle of the transfer")
        return sent and not self.output

    def as_json(self) -> dict[str, Any]:
        station, statistics = self._station, self._station.statistics
        return {
            "version": FORMAT_VERSION,
            "role": self.role,
            "sent_bytes": self._sent.bytes,
            "received_bytes": self._received.bytes,
            "sent_sha256": None if self.port else self._sent.hash.hexdigest(),
            "received_sha256": None if self.port else self._received.hash.hexdigest(),
            "dropped_packets": self.port.dropped if self.port else 0,
            "snr_db": station.receiver.snr_db,
            "frames": statistics.frames,
            "first_error_rate": statistics.first_error_rate,
            "retransmissions": statistics.retransmissions,
            "missed_frames": statistics.missed_frames,
            "radio": self._node.counters(),
        }
