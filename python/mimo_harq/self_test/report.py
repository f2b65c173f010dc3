# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the self-test, and gathers what a bug report needs."""

import gc
import os
import platform
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from gnuradio import gr

from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..delivery.sources import IteratorSource, generated_pdus
from ..errors import TransferError
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.transfers import Transfer
from ..flowgraphs.watching import Watcher
from ..link_config import LinkConfig
from ..radio.side import RadioRefusalError
from ..version import __version__
from .capture import capture
from .findings import Finding, findings

FORMAT_VERSION = 1
_TRIAL_S = 1.0
_LOWEST_RATE, _HIGHEST_RATE = 1.92e6, 61.44e6
_LOST_SHARE = 0.02
_LOSSES = ("late_bursts", "skipped_slots", "rested_slots", "shed_frames", "overflows")


@dataclass
class SelfTest:
    link: LinkConfig
    radio: RadioConfig
    channel: ChannelConfig
    rate_is_named: bool
    """A rate that the user has chosen, and that the host does not sustain, is a fault."""
    findings: list[Finding] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def run(self) -> None:
        try:
            taken = capture(self.link, self.radio, self.channel)
        except RadioRefusalError as refusal:
            if not refusal.part:
                raise
            self.findings.append((refusal.part, refusal.cause, refusal.fix))
            return
        self.details = asdict(taken)
        about = taken.receiver
        device, clock_hz = about["product"] or "USRP", about["master_clock_hz"]
        device += f", master clock {clock_hz / 1e6:g} MHz" if clock_hz else ""
        self.findings.append(("Radio", f"{device}, {about['clock_source']} reference", None))
        self.findings += findings(self.link, taken)
        # A link that is badly cabled or set would say little about the host.
        if not any(fix for *_, fix in self.findings):
            self.findings.append(self._rate_finding())

    def _rate_finding(self) -> Finding:
        rate, best = self.link.rate, None
        if self._sustains(rate):
            best = rate
            while 2 * best <= _HIGHEST_RATE and self._sustains(2 * best):
                best *= 2
        while best is None and (rate := rate / 2) >= _LOWEST_RATE:
            best = rate if self._sustains(rate) else None
        name = "Sustained rate"
        if best is None:
            return name, "none of those tried", "stop other programs, or run the ends on two hosts"
        found = f"{best / 1e6:g} MS/s on {self.link.antennas}, both ends through the radio"
        too_high = self.rate_is_named and best < self.link.rate
        return name, found, f"lower --rate to {best / 1e6:g}M" if too_high else None

    def _sustains(self, rate: float) -> bool:
        own = self.link
        link = (
            own
            if rate == own.rate
            else LinkConfig(antennas=own.antennas, rate=rate, amplitude=own.amplitude)
        )
        # The device takes a new master clock only once it has been closed.
        gc.collect()
        radio = replace(self.radio, rx_gain=self.details["receiver"]["gain_db"])
        try:
            result = Transfer(link, self.channel, Watcher(10), radio).loopback(
                [IteratorSource(generated_pdus(0))],
                [TrafficCheck(0)],
                round(_TRIAL_S / link.frame_duration_s),
            )
        except (RadioRefusalError, TransferError) as error:
            self.details.setdefault("trials", []).append({"rate": rate, "failure": str(error)})
            return False
        counters = result.radio or {}
        self.details.setdefault("trials", []).append({"rate": rate, **counters})
        # An untimed device says nothing of what it loses, but frames go missing.
        unseen = 0 if "late_bursts" in counters else result.statistics.missed_frames
        return unseen + sum(counters.get(name, 0) for name in _LOSSES) <= _LOST_SHARE * result.slots


def report(test: SelfTest | None) -> dict[str, Any]:
    about = {
        "version": FORMAT_VERSION,
        "release": __version__,
        "gnuradio": gr.version(),
        "host": {"system": platform.platform(), "cores": len(os.sched_getaffinity(0))},
    }
    if test is None:
        return about
    return about | {"link": asdict(test.link), "radio": asdict(test.radio)} | test.details
