# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a link's settings, together."""

from dataclasses import asdict, dataclass, fields

from .. import _core
from .adaptation import RateOptions, SelectionOptions
from .mac import Mac
from .receiver import Receiver
from .settings import parse_fields
from .waveform import Waveform

WAVEFORM_SETTINGS = tuple(
    each.name for each in fields(Waveform) if each.metadata["group"] == "Waveform"
)
_FIXED_WHILE_RUNNING = (
    *(each.name for each in fields(Waveform) if each.name != "layers"),
    *(
        "users",
        "acknowledged",
        "feedback_delay",
        "processes",
        "estimator",
        "blind_transmissions",
        "threads",
    ),
)


@dataclass(frozen=True, kw_only=True)
class LinkSettings(RateOptions, SelectionOptions, Receiver, Mac, Waveform):
    """A LinkConfig, as the schemes and what lies beneath them know it."""

    def __post_init__(self) -> None:
        parse_fields(self)
        self._check_waveform()
        self._check_mac()

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which cannot all be pickled."""
        return asdict(self)

    def _require_same_link(self, other: "LinkSettings") -> None:
        for name in _FIXED_WHILE_RUNNING:
            if getattr(self, name) != getattr(other, name):
                raise ValueError(f"{name} cannot change while the link runs")

    def _detector_settings(self, user: int = 0) -> _core.DetectorSettings:
        if not 0 <= user < self.users:
            raise ValueError(f"user must be 0 to {self.users - 1} on a link of {self.users}")
        settings = self._settings_of_detector(self.rx_selection or self.rx_antennas)
        settings.user = user
        return settings
