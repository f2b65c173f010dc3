# SPDX-License-Identifier: GPL-3.0-or-later
"""How the transmitter runs HARQ, and shares the air among users."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..plug_ins.codes import CODES, code_number
from .parsing import (
    Integer,
    NameOrFile,
    Number,
    OneOf,
    OptionValues,
    ZeroIsAuto,
    boolean,
    option_values,
)
from .settings import setting

_SHORTEST_LEAD_MS = 0.5


@dataclass(frozen=True, kw_only=True)
class Mac:
    scheme: str = setting("auto", NameOrFile(".py"), "The HARQ scheme: a name, or a Python file.")
    options: dict[str, Any] = field(
        default=OptionValues(),
        metadata={
            "parse": option_values,
            "group": "",
            "unit": "",
            "about": "The scheme's options by name, as a dictionary or a table.",
        },
    )
    code: str = setting(
        "turbo",
        NameOrFile(".so", OneOf(CODES, "code")),
        f"The channel code, unless the scheme brings its own: {', '.join(CODES)}, or a library.",
    )
    frame_version: int = setting(
        2,
        Integer(1, 2),
        "2 shortens the header and thins the pilots once every receiver can follow; 1 never does.",
    )
    max_retransmissions: int = setting(8, Integer(0, 100), "Before HARQ drops a block.")
    feedback_delay: int = setting(
        4,
        Integer(2, 32),
        "Frame n is planned with the report on frame n minus this.",
        unit="frames",
    )
    acknowledged: bool = setting(
        True, boolean, "Send again what HARQ loses; without it, losses are only counted."
    )
    processes: int = setting(
        0, ZeroIsAuto(Integer(0, 64)), "Of each HARQ entity; auto follows the feedback delay."
    )
    lead: float = setting(
        0.0,
        ZeroIsAuto(Number(0, 200)),
        "On a radio, how long before its time a frame is planned; auto follows the host.",
        unit="ms",
    )
    queue_time: float = setting(
        20.0,
        Number(0, 1e6),
        "Under lasting overload, packets that have waited longer are dropped; 0 never does.",
        unit="ms",
    )
    period: int = setting(
        0,
        ZeroIsAuto(Integer(0, 120)),
        "Of both ends' turns on a two-way link; auto is 12, or 20 with data one way only.",
        "Two-way",
        "frames",
    )
    split: float = setting(
        0.0,
        ZeroIsAuto(Number(0, 1)),
        "The leader's share of the turns; auto is half, or all that one-way reports leave.",
        "Two-way",
    )
    turn_guard: float = setting(
        0.4,
        Number(0.35, 20),
        "The least silence between turns. Both together are rounded up to whole frames.",
        "Two-way",
        "ms",
    )
    blind_transmissions: int = setting(
        1, Integer(1, 16), "With no feedback, the redundancy versions that each block is sent in."
    )
    users: int = setting(1, Integer(1, 16), "Receivers, each with its own data and feedback.")
    user_scheduling: str = setting(
        "round-robin",
        OneOf(("round-robin", "max-ci", "proportional-fair"), "user scheduling"),
        "Who gets each frame: round-robin, max-ci or proportional-fair.",
    )

    @property
    def _code_number(self) -> int:
        return code_number(self.code)

    @property
    def _queue_limit_s(self) -> float:
        return self.queue_time / 1e3 or math.inf

    def _check_mac(self) -> None:
        if 0 < self.lead < _SHORTEST_LEAD_MS:
            raise ValueError(f"lead: it must be 0, or at least {_SHORTEST_LEAD_MS}")
        # A receiver must have loaded the code before its first frame.
        code_number(self.code)
