# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the simulated channels, forward and feedback."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

from .. import _core
from .impairments import FAULTS, INTERFERERS, Terms
from .parsing import Integer, NameOrFile, Number, NumberOrAuto, OneOf, Seconds, number_list
from .settings import parse_fields, setting

CHANNELS = (*_core.channel_names(), *(f"tdl-{letter}" for letter in "abcde"))
TAPS = Terms({"tap": {"DELAY": Seconds(0, 1e-3), "DB": Number(-200, 200)}})
_MEASURED, _PROFILE = (".npz", ".mat"), ".csv"


class _Channel(NameOrFile):
    def __call__(self, value: Any) -> str:
        return (
            TAPS(value)
            if str(value).strip().lower().startswith("tap:")
            else super().__call__(value)
        )


def _levels(value: Any) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if text.strip().lower() == "none":
        return "none"
    return ",".join(f"{level:g}" for level in sorted(set(number_list(text, Number(-20, 43)))))


@dataclass(frozen=True, kw_only=True)
class ChannelConfig:
    """SNR is the mean signal power at one receive antenna over the noise, on a used subcarrier."""

    channel: str = setting(
        "epa",
        _Channel((*_MEASURED, _PROFILE), OneOf(CHANNELS, "channel")),
        f"One of {', '.join(CHANNELS)}; taps, as tap:0:0+tap:200ns:-3 or in a .csv file; "
        "or responses in a .npz or .mat file.",
    )
    snr: float = setting(15.0, Number(-50, 150), "On an occupied subcarrier.", unit="dB")
    doppler: float = setting(10.0, Number(0, 5000), "The largest Doppler shift.", unit="Hz")
    delay_spread: float = setting(
        1e-7, Seconds(0, 3e-6), "The RMS delay spread of a TDL channel, such as 300ns.", unit="s"
    )
    k_factor: float | str = setting(
        "auto", NumberOrAuto(-30, 60), "Of tdl-d and tdl-e; auto is the standard's.", unit="dB"
    )
    tx_correlation: float = setting(0.0, Number(0, 1), "Between neighbouring transmit antennas.")
    rx_correlation: float = setting(0.0, Number(0, 1), "Between neighbouring receive antennas.")
    tx_imbalance: float = setting(
        0.0,
        Number(0, 60),
        "The first transmit antenna's gain over the last's, in even steps; the mean is kept.",
        unit="dB",
    )
    delay: int = setting(0, Integer(0, 1 << 20), "Of the whole channel.", unit="samples")
    cfo: float = setting(
        0.0, Number(-1e7, 1e7), "The carrier frequency offset, up to 8 subcarriers.", unit="Hz"
    )
    sfo: float = setting(0.0, Number(-200, 200), "The sample-clock offset.", unit="ppm")
    interference: str = setting(
        "none",
        INTERFERERS,
        f"Other emitters, joined by +, each at a level against the link: {INTERFERERS.forms}.",
    )
    front_end: str = setting("none", FAULTS, f"The receiver's faults, joined by +: {FAULTS.forms}.")
    reverse_snr: float | str = setting(
        "auto", NumberOrAuto(-50, 150), "Of the way back, with feedback over the air.", unit="dB"
    )
    feedback_loss: float = setting(0.0, Number(0, 1), "The share of reports that are lost.")
    feedback_ber: float = setting(0.0, Number(0, 1), "The bit error rate of ACK/NACK and CQI.")
    sinr_noise: float = setting(0.0, Number(0, 20), "The RMS error of reported SINRs.", unit="dB")
    cqi_levels: str = setting(
        "none",
        _levels,
        "A CQI is the index of the highest of these SINRs, such as 0,5,10; none is 8 bits.",
        unit="dB",
    )
    seed: int = setting(0, Integer(0, 2**63 - 1), "Fixes fading, noise and feedback faults.")

    def __post_init__(self) -> None:
        parse_fields(self)

    @property
    def is_measured(self) -> bool:
        return self.channel.lower().endswith(_MEASURED)

    @property
    def _is_file(self) -> bool:
        return self.channel.lower().endswith((*_MEASURED, _PROFILE))

    @property
    def _is_impaired(self) -> bool:
        return (self.interference, self.front_end) != ("none", "none")

    def _files(self) -> list[str]:
        """The user's files that it plays."""
        recordings = [
            t.values[1] for t in INTERFERERS.terms(self.interference) if t.kind == "recording"
        ]
        return [self.channel] * self._is_file + recordings

    def independent(self, index: int) -> "ChannelConfig":
        """The same channel with fading and noise of its own, such as another user's. 0 is this."""
        digest = hashlib.sha256(f"{self.seed} {index}".encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:7])) if index else self
