# SPDX-License-Identifier: GPL-3.0-or-later
"""What to do about a radio's counters."""

from collections.abc import Mapping

from ..link_config import LinkConfig

_NOTABLE_SHARE = 0.01
_NOTABLE_CLIPPING = 1e-4


def radio_advice(counters: Mapping[str, float], slots: int, link: LinkConfig) -> str | None:
    """One line about the fault that has cost the most, if any has cost much."""

    def share(*names: str) -> float:
        return sum(counters.get(name, 0) for name in names) / max(slots, 1)

    late, lighter = share("late_bursts", "skipped_slots"), "lower --rate, or use fewer antennas"
    if link.lead:
        earlier = "raise --lead, or leave it out"
    elif counters.get("real_time_priority", 1):
        earlier = "stop other programs, or lower --rate"
    else:
        earlier = "allow real-time priority (rtprio in limits.conf), or lower --rate"
    clipping = _NOTABLE_SHARE / _NOTABLE_CLIPPING / link.frame_samples
    faults = [
        (late, f"{late:.1%} of the slots were late or skipped; {earlier}"),
        (
            rested := share("rested_slots"),
            f"the hosts cannot keep up, so {rested:.0%} of the slots were left empty; {lighter}",
        ),
        (
            shed := share("shed_frames"),
            f"the receiver fell behind and shed {min(shed, 1):.1%} of the frames; {lighter}",
        ),
        (
            10 * share("overflows"),
            "the radio's receive buffers overflowed; on Ethernet raise net.core.rmem_max, "
            "on USB use a USB 3 port of its own, or lower --rate",
        ),
        (share("lost_packets"), "packets were lost on their way to the radio; check its cable"),
        (
            clipping * share("rx_clipped"),
            "the receiver clips; lower --rx-gain, or give --rx-gain auto",
        ),
        (clipping * share("tx_clipped"), "the transmitter clips; lower --amplitude"),
    ]
    cost, line = max(faults)
    return line if cost > _NOTABLE_SHARE else None
