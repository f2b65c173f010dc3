# SPDX-License-Identifier: GPL-3.0-or-later
"""How the receiver estimates, detects and decodes."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import _core
from ..plug_ins.stages import detector_class, detector_maker, estimator_maker
from .parsing import Integer, NameOrFile, Number, OneOf, ZeroIsAuto, boolean
from .settings import setting

DETECTORS = OneOf(_core.detector_names(), "detector")

_setting = partial(setting, group="Receiver")


@dataclass(frozen=True, kw_only=True)
class Receiver:
    detector: str = setting(
        "mmse-sic",
        NameOrFile(".py", DETECTORS),
        f"One of {', '.join(DETECTORS.names)}, or a Python file.",
    )
    estimator: str = _setting(
        "wiener",
        NameOrFile(".py", OneOf(("wiener",), "estimator")),
        "The channel estimator: wiener, or a Python file.",
    )
    iterations: int = _setting(8, Integer(1, 64), "Of the decoder, at most.")
    passes: int = _setting(
        0,
        ZeroIsAuto(Integer(0, 16)),
        "Of detection and decoding; auto is 3 for mmse-pic and 1 for the others.",
    )
    llr_clip: float = _setting(12.0, Number(0.1, 1e9), "Of the sphere detector's LLRs.")
    node_budget: int = _setting(1000, Integer(1, 10**9), "Of the sphere detector, for each vector.")
    list_size: int = _setting(500, Integer(1, 65536), "Candidates of the space-time decoder.")
    cancel_errors: bool = _setting(
        False, boolean, "SIC also cancels blocks that fail their CRC, as Zheng et al. do."
    )

    threads: int = _setting(
        0,
        ZeroIsAuto(Integer(0, 1024)),
        "Of a live receiver; auto is every core that the process may use.",
    )

    @property
    def _thread_count(self) -> int:
        return self.threads or len(os.sched_getaffinity(0))

    def _estimator_maker(self) -> Callable[[], Any] | None:
        """None for the built-in one."""
        return None if self.estimator == "wiener" else estimator_maker(self.estimator)

    def _settings_of_detector(self, antennas: int) -> _core.DetectorSettings:
        settings = _core.DetectorSettings()
        settings.passes = self.passes or (3 if self.detector == "mmse-pic" else 1)
        for name in ("llr_clip", "node_budget", "list_size", "cancel_errors", "iterations"):
            setattr(settings, name, getattr(self, name))
        if self.detector in DETECTORS.names:
            settings.method = self.detector
        else:
            settings.method = "mmse-sic" if detector_class(self.detector).successive else "mmse"
            settings.use_own(detector_maker(self.detector), antennas)
        return settings
