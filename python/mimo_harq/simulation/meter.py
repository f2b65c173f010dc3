# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts what truly happened, which a simulator can because it sees both ends."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import _core
from ..link_config import LinkConfig
from ..records import Allocation, Grant, TransportBlock
from .air_loop import AirLoop
from .loop import Arrival, LinkLoop


@dataclass
class Tally:
    """What one run measured. It is plain data, so that it can be stored and sent."""

    batches: list[Counter[str]] = field(default_factory=list)
    """Counts for equal stretches of the run, each long enough to be nearly independent."""
    histograms: defaultdict[str, Counter[int]] = field(default_factory=lambda: defaultdict(Counter))


class _Sent(NamedTuple):
    grant: Grant
    slot: int
    allocations: list[tuple[Allocation, int]]
    """Each with the number of its transmission."""


@dataclass(slots=True)
class _Fate:
    block: TransportBlock
    decoded: bool = False
    bit_errors: int = 0
    transmissions: int = 0


class Meter:
    """Frames before `warm_up`, and from `warm_up + frames` on, are left out."""

    def __init__(
        self,
        link: LinkConfig,
        loop: LinkLoop | AirLoop,
        warm_up: int,
        frames: int,
        batches: int,
        detector_ber: bool = False,
    ) -> None:
        self._detector_ber = detector_ber
        self.tally = Tally([Counter() for _ in range(batches)])
        self.first_errors = 0
        self._unmeasured = Tally([Counter()])
        self._link = link
        self._loop = loop
        self._warm_up = warm_up
        self._frames = frames
        self._dropped = self._slots = 0
        self._arrived = [0] * link.users
        self._sent: list[deque[_Sent]] = [deque() for _ in range(link.users)]
        self._antennas: dict[tuple[int, int], int] = {}
        self._fates: dict[tuple[int, int], _Fate] = {}
        self._undelivered: list[deque[tuple[int, int]]] = [deque() for _ in range(link.users)]

    def _counters(self, frame: int) -> tuple[Counter[str], defaultdict[str, Counter[int]]]:
        index = frame - self._warm_up
        if not 0 <= index < self._frames:
            return self._unmeasured.batches[0], self._unmeasured.histograms
        batches = self.tally.batches
        return batches[index * len(batches) // self._frames], self.tally.histograms

    def sent(self, grant: Grant) -> None:
        slot = self._loop.slot if isinstance(self._loop, AirLoop) else grant.frame
        self._count_dropped(slot - self._link.feedback_delay)
        self._count_air_time(slot + 1, self._link.data_elements(grant.layers, grant.shape))
        counts, _ = self._counters(slot)
        for user, sent in enumerate(self._sent):
            own = [each for each in grant.allocations if each.block.user == user]
            sent.append(_Sent(grant, slot, [(each, each.block.transmissions) for each in own]))
            counts["retransmissions"] += sum(
                each.block.transmissions > 1 and not each.continued for each in own
            )
            counts["moved_repeats"] += sum(self._has_moved(grant, each) for each in own)
            offset = self._loop.transmitter.users[user].delivery.sent_offset
            undelivered = self._undelivered[user]
            if own and not (undelivered and undelivered[-1][0] == offset):
                undelivered.append((offset, slot))
            # Frames that nobody heard must not pile up.
            if len(sent) > 2 * self._link.feedback_delay + 256:
                self._judge(user, sent.popleft(), None)

    def _has_moved(self, grant: Grant, allocation: Allocation) -> bool:
        """Whether it repeats a block on another antenna than the last time."""
        block, layer = allocation.block, allocation.layers[0]
        antenna = grant.antennas[layer] if grant.antennas else layer
        last = self._antennas.get(key := (block.user, block.process))
        self._antennas[key] = antenna
        return block.transmissions > 1 and antenna != last

    def arrived(self, arrival: Arrival) -> None:
        user, detection, _ = arrival
        sent = self._sent[user]
        if not detection.heard:
            return
        while (detection.frame - sent[0].grant.frame) % (1 << 16):
            self._judge(user, sent.popleft(), None)
        frame = sent[0].slot
        self._judge(user, sent.popleft(), arrival)
        counts, histograms = self._counters(frame)
        delivery = self._loop.receivers[user].delivery
        arrived = delivery.delivered_bytes + delivery.partial_bytes
        bits, self._arrived[user] = 8 * (arrived - self._arrived[user]), arrived
        counts["payload_bits"] += bits
        histograms["user_bits"][user] += bits
        undelivered, passed = self._undelivered[user], delivery.passed_offset
        while undelivered and undelivered[0][0] <= passed and undelivered[0][1] <= frame:
            histograms["delay_frames"][frame + 1 - undelivered.popleft()[1]] += 1

    def _count_air_time(self, end: int, elements: int) -> None:
        """Slots that carried reports, or nothing, count too."""
        for slot in range(self._slots, end):
            counts, _ = self._counters(slot)
            counts["frames"] += 1
            counts["data_elements"] += elements
        self._slots = max(self._slots, end)

    def _count_dropped(self, answered_frame: int) -> None:
        dropped = self._loop.transmitter.statistics.dropped
        self._counters(answered_frame)[0]["dropped"] += dropped - self._dropped
        self._dropped = dropped

    def close(self) -> None:
        for arrival in self._loop.take_arrivals():
            self.arrived(arrival)
        self._count_air_time(
            self._warm_up + self._frames, self._link.data_elements(self._link.layer_count)
        )
        self._count_dropped(self._warm_up + self._frames - 1)
        for user, sent in enumerate(self._sent):
            while sent:
                self._judge(user, sent.popleft(), None)

    def _judge(self, user: int, sent: _Sent, arrival: Arrival | None) -> None:
        """`arrival` is None if the header was missed."""
        counts, histograms = self._counters(sent.slot)
        counts["missed_frames"] += arrival is None
        outcomes, guesses = (
            (arrival.detection.outcomes, arrival.detection.guesses) if arrival else ([], [])
        )
        if arrival and self._detector_ber:
            errors, bits = _core.detector_errors(
                self._link._resources, sent.grant, user, arrival.detection
            )
            counts.update(detector_bit_errors=errors, detector_bits=bits)
        failures = 0
        for index, (allocation, transmission) in enumerate(sent.allocations):
            block = allocation.block
            fate, bits = self._fate_of(block, counts), 8 * len(block.payload)
            ack = bool(outcomes) and outcomes[index][3]
            failures += not ack
            if fate.decoded or (allocation.unfinished and not ack):
                continue
            fate.decoded, fate.transmissions = ack, transmission
            fate.bit_errors = _bit_errors(block.payload, guesses[index]) if guesses else bits // 2
            if transmission == 1:
                self.first_errors += not ack and sent.slot >= self._warm_up
                counts.update(
                    first_tries=1,
                    first_errors=int(not ack),
                    first_bits=bits,
                    first_bit_errors=fate.bit_errors,
                )
            if ack:
                counts.update(ended_blocks=1, ended_bits=bits, block_bits=bits)
                histograms["transmissions"][transmission] += 1
        for process in arrival.detection.late_blocks if arrival else ():
            fate = self._fates[user, process]
            fate.decoded, bits = True, 8 * len(fate.block.payload)
            counts.update(ended_blocks=1, ended_bits=bits, block_bits=bits)
            histograms["transmissions"][fate.transmissions] += 1
        if sent.allocations:
            counts.update(data_frames=1, failed_frames=int(failures > 0))
            counts["frames_with_one_or_two_failures"] += 0 < failures <= 2
            histograms["failed_streams"][failures] += 1

    def _fate_of(self, block: TransportBlock, counts: Counter[str]) -> _Fate:
        """A process that takes a new block has given up the one before, if that never decoded."""
        fate = self._fates.get((block.user, block.process))
        if fate is None or fate.block is not block:
            if fate and not fate.decoded:
                bits = 8 * len(fate.block.payload)
                counts.update(
                    ended_blocks=1,
                    ended_bits=bits,
                    undecoded=1,
                    residual_bit_errors=fate.bit_errors,
                )
            fate = self._fates[block.user, block.process] = _Fate(block)
        return fate


def _bit_errors(payload: bytes, guess: bytes) -> int:
    """There is no guess for a block that decoded."""
    return (int.from_bytes(payload) ^ int.from_bytes(guess)).bit_count() if guess else 0
