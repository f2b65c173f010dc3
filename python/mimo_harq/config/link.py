# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a link's two ends."""

import math
from dataclasses import asdict, dataclass, fields
from functools import cached_property

from .. import _core
from ..records import SPACE_TIME_CODES
from . import parsing
from .parsing import Integer, Number, OneOf, boolean
from .settings import parse_fields, receiver_setting, scheme_setting, setting, waveform_setting

MAX_LAYERS = 4
MODULATIONS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
_FFT_SIZES = (128, 256, 512, 1024, 1536, 2048)
_LTE_SPACING_HZ = 15e3
_LEAST_TARGET_ERROR, _USUAL_TARGET_ERROR = 0.001, 0.1
_SHORTEST_LEAD_MS = 0.5
_FIXED_WHILE_RUNNING = (
    "antennas",
    "rate",
    "users",
    "acknowledged",
    "feedback_delay",
    "processes",
    "link_id",
    "rx_selection",
)
"""And all of the waveform's."""


@dataclass(frozen=True, kw_only=True)
class LinkConfig:
    """Give both ends the same one. Values may be written as on the command line: rate="7.68M"."""

    antennas: str = setting("2x2", parsing.antennas, "Transmit x receive antennas.")
    layers: int = setting(0, Integer(0, MAX_LAYERS), "Spatial layers; 0 takes as many as fit.")
    rate: float = setting(7.68e6, Number(1e5, 2.5e8), "Samples per second.")
    scheme: str = setting(
        "auto", parsing.name_or_file(".py"), "The HARQ scheme: a name, or a Python file."
    )
    detector: str = setting(
        "mmse-sic",
        OneOf(_core.detector_names(), "detector"),
        f"One of {', '.join(_core.detector_names())}.",
    )
    combining: str = setting(
        "ir",
        OneOf(("ir", "chase", "none"), "combining"),
        "ir (incremental redundancy), chase or none.",
    )
    target_error: float = setting(
        0.0,
        Number(0, 0.95),
        "The first-try error rate per stream that the MCS aims at; 0 is 0.1, or shortfall in auto.",
    )
    max_retransmissions: int = setting(8, Integer(0, 100), "Before HARQ drops a block.")
    feedback_delay: int = setting(
        4, Integer(2, 32), "Frame n is planned with the report on frame n minus this."
    )
    acknowledged: bool = setting(
        True, boolean, "Send again what HARQ loses; without it, losses are only counted."
    )
    link_id: int = setting(
        0, Integer(0, 63), "Links within range of each other need different ones."
    )
    iterations: int = receiver_setting(8, Integer(1, 64), "Of the turbo decoder, at most.")
    passes: int = receiver_setting(
        0, Integer(0, 16), "Of detection and decoding; 0 is 3 for mmse-pic and 1 for the others."
    )
    llr_clip: float = receiver_setting(12.0, Number(0.1, 1e9), "Of the sphere detector's LLRs.")
    node_budget: int = receiver_setting(
        1000, Integer(1, 10**9), "Of the sphere detector, for each vector."
    )
    list_size: int = receiver_setting(
        500, Integer(1, 65536), "Candidates of the space-time decoder."
    )
    rx_selection: int = receiver_setting(
        0, Integer(0, 8), "Use this many of the strongest receive antennas; 0 is all."
    )
    processes: int = setting(
        0, Integer(0, 64), "Of each HARQ entity; 0 follows the feedback delay."
    )
    lead: float = setting(
        0.0,
        Number(0, 200),
        "On a radio, how long before its time a frame is planned, in ms; 0 follows the host.",
    )
    users: int = setting(1, Integer(1, 16), "Receivers, each with its own data and feedback.")
    user_scheduling: str = setting(
        "round-robin",
        OneOf(("round-robin", "max-ci", "proportional-fair"), "user scheduling"),
        "Who gets each frame: round-robin, max-ci or proportional-fair.",
    )
    mcs_table: str = scheme_setting(
        "fine", OneOf(("fine", "zheng"), "MCS table"), "fine (37 MCSs to 256-QAM) or zheng (7)."
    )
    outer_loop: bool = scheme_setting(True, boolean, "Steer the MCS choice to the target error.")
    sinr_offset: float = scheme_setting(
        0.0, Number(-15, 10), "Added to reported SINRs, in dB; the outer loop starts from it."
    )
    cqi: str = scheme_setting(
        "per-antenna",
        OneOf(("per-antenna", "common"), "CQI"),
        "per-antenna, or common: one MCS for all, which the worst layer can carry.",
    )
    order: str = scheme_setting(
        "fixed", OneOf(("fixed", "best-first"), "order"), "Of decoding: fixed or best-first."
    )
    group_size: int = scheme_setting(
        1, Integer(1, MAX_LAYERS), "Antennas to a HARQ entity in mmarq."
    )
    joint_coding: bool = scheme_setting(
        False, boolean, "One code word across the antennas of an entity."
    )
    cancel_errors: bool = receiver_setting(
        False, boolean, "SIC also cancels blocks that fail their CRC, as Zheng et al. do."
    )
    modulation: str = scheme_setting(
        "auto",
        OneOf(("auto", *MODULATIONS), "modulation"),
        f"auto, or always one of {', '.join(MODULATIONS)}.",
    )
    code_rate: float = scheme_setting(0.0, Number(0, 0.93), "A fixed code rate; 0 adapts it.")
    tx_selection: bool = scheme_setting(
        True, boolean, "With more antennas than layers, send on the strongest."
    )
    diagonal: bool = scheme_setting(False, boolean, "The diagonal space interleaver.")
    shortfall: float = scheme_setting(
        0.5,
        Number(0.01, 0.9),
        "auto: the share of first tries meant to need a top-up; less cuts delay.",
    )
    precoding: bool = scheme_setting(
        True, boolean, "auto: precode while channel reports are fresh enough to gain."
    )
    without: str = scheme_setting(
        "nothing",
        OneOf(("nothing", "top-ups", "waiting", "prediction"), "idea"),
        "auto: leave out top-ups, waiting or prediction, to see what it is worth.",
    )
    starting_rate: str = scheme_setting(
        "aggressive",
        OneOf(("aggressive", "supportable"), "starting rate"),
        "a2ir: aggressive (the paper's table 4) or supportable.",
    )
    asynchronous: bool = scheme_setting(True, boolean, "a2ir: a repeat may start in any slot.")
    adaptive: bool = scheme_setting(True, boolean, "a2ir: a repeat may have another MCS.")
    early_ack: bool = scheme_setting(True, boolean, "a2ir: an ACK cuts a sub-block short.")
    slot_elements: int = scheme_setting(
        1600, Integer(0, 100000), "a2ir: elements in a slot, as in the paper; 0 is the whole frame."
    )
    slot_variation: float = scheme_setting(
        0.0, Number(0, 0.9), "a2ir: the share of power and of elements that other traffic may take."
    )
    cells: int = scheme_setting(
        1,
        Integer(1, 8),
        "a2ir: the transmit antennas are this many sites, of which the best sends.",
    )
    coding: str = scheme_setting(
        "turbo", OneOf(("turbo", "uncoded"), "coding"), "eigenmode: turbo or uncoded."
    )
    power_rule: str = scheme_setting(
        "water-filling",
        OneOf(("water-filling", "mmse"), "power rule"),
        "eigenmode, for new packets: water-filling or mmse.",
    )
    design: str = scheme_setting(
        "beta",
        OneOf(("best-per", "beta", "swap"), "design"),
        "eigenmode, for repeats: best-per, beta or swap (designs 1 to 3).",
    )
    beta_file: str = scheme_setting(
        "", str, "eigenmode: from calibrate-beta; without it, beta is a ratio of MCS thresholds."
    )
    max_report_age: int = scheme_setting(
        40, Integer(0, 10**6), "auto and eigenmode: frames after which a channel report is stale."
    )
    stbc: str = scheme_setting(
        "rs-16-3",
        OneOf(SPACE_TIME_CODES, "space-time code"),
        f"stbc schemes: {', '.join(SPACE_TIME_CODES)}.",
    )
    packets: int = scheme_setting(
        0, Integer(0, 400), "stbc schemes: 1080-bit packets under each ACK; 0 fills the frame."
    )
    cyclic_shift: bool = scheme_setting(
        False, boolean, "stbc schemes: turn each repeat by a symbol, for slow fading."
    )
    fft_size: int = waveform_setting(
        0,
        Integer(0, 2048),
        "128, 256, 512, 1024, 1536 or 2048; 0 gives about 15 kHz subcarriers.",
    )
    cyclic_prefix: int = waveform_setting(
        0, Integer(0, 512), "In samples, 1/32 to 1/4 of the FFT; 0 takes LTE's normal prefix."
    )
    symbols: int = waveform_setting(14, Integer(7, 100), "OFDM symbols in a frame.")
    pilot_spacing: int = waveform_setting(
        6, Integer(5, 12), "Subcarriers between a layer's pilots."
    )
    pilot_symbols: int = waveform_setting(
        2, Integer(2, 49), "Symbols in a frame that carry those pilots: under half."
    )
    header_elements: int = waveform_setting(
        0, Integer(0, 12000), "Of the header: a multiple of 6, from 144; 0 suits the bandwidth."
    )
    guard: int = waveform_setting(
        0, Integer(0, 4096), "Samples of silence between frames, at least; up to twice the FFT."
    )
    amplitude: float = waveform_setting(
        0.25, Number(1e-3, 1), "The level of a subcarrier; 1 would clip."
    )

    def __post_init__(self) -> None:
        parse_fields(self)
        if 0 < self.target_error < _LEAST_TARGET_ERROR:
            raise ValueError(f"target_error: it must be 0, or at least {_LEAST_TARGET_ERROR}")
        if 0 < self.lead < _SHORTEST_LEAD_MS:
            raise ValueError(f"lead: it must be 0, or at least {_SHORTEST_LEAD_MS}")
        if self.layers > self.tx_antennas:
            raise ValueError(f"layers: {self.antennas} has too few antennas for {self.layers}")
        if self.rx_selection > self.rx_antennas:
            raise ValueError(f"rx_selection: {self.antennas} has too few receive antennas")
        if self.tx_antennas % self.cells:
            raise ValueError(
                f"cells: {self.tx_antennas} antennas do not make {self.cells} equal sites"
            )
        self._frame_format().validate()

    @property
    def tx_antennas(self) -> int:
        return int(self.antennas[0])

    @property
    def rx_antennas(self) -> int:
        return int(self.antennas[2])

    @cached_property
    def layer_count(self) -> int:
        """`layers`, with 0 resolved."""
        return self.layers or min(
            self.tx_antennas, self.rx_selection or 8, self.rx_antennas, MAX_LAYERS
        )

    @property
    def error_aim(self) -> float:
        """`target_error`, with 0 resolved."""
        return self.target_error or _USUAL_TARGET_ERROR

    @cached_property
    def frame_samples(self) -> int:
        return self._frame_format().frame_samples

    @property
    def frame_duration_s(self) -> float:
        return self.frame_samples / self.rate

    @property
    def _occupied_bandwidth_hz(self) -> float:
        frame = self._frame_format()
        return frame.subcarriers * self.rate / frame.fft_size

    def data_elements(self, layers: int) -> int:
        """Resource elements left for data on each layer, in a frame of that many layers."""
        return self._data_elements.get(layers) or self._resources.data_elements(layers)

    @cached_property
    def _data_elements(self) -> dict[int, int]:
        return {n: self._resources.data_elements(n) for n in range(1, self.layer_count + 1)}

    @cached_property
    def _resources(self) -> _core.ResourceMap:
        return _core.ResourceMap(self._frame_format())

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached, which cannot all be pickled."""
        return asdict(self)

    def _require_same_link(self, other: "LinkConfig") -> None:
        for name in (*_FIXED_WHILE_RUNNING, *WAVEFORM_SETTINGS):
            if getattr(self, name) != getattr(other, name):
                raise ValueError(f"{name} cannot change while the link runs")

    def _shared_settings(self) -> dict[str, int]:
        """What both ends must have alike, in the order in which feedback carries it."""
        frame = self._frame_format()
        return {
            "the number of transmit antennas": self.tx_antennas,
            "rate": round(self.rate),
            "fft_size": frame.fft_size,
            "cyclic_prefix": frame.cyclic_prefix,
            "symbols": self.symbols,
            "pilot_spacing": self.pilot_spacing,
            "pilot_symbols": self.pilot_symbols,
            "header_elements": frame.header_elements,
            "guard": self.guard,
            "link_id": self.link_id,
        }

    def _frame_format(self) -> _core.FrameFormat:
        fft_size = self.fft_size or min(
            _FFT_SIZES, key=lambda size: abs(math.log(size * _LTE_SPACING_HZ / self.rate))
        )
        # Enough for 99% of headers at -3 dB on two antennas; a wide band can afford more.
        usual_header = {128: 420, 256: 420, 512: 480}.get(fft_size, 720)
        if fft_size == 128:
            # A short frame of 72 subcarriers has less room.
            usual_header = min(usual_header, 72 * (self.symbols - self.pilot_symbols - 2))
        return _core.FrameFormat(
            tx_antennas=self.tx_antennas,
            rx_antennas=self.rx_antennas,
            fft_size=fft_size,
            cyclic_prefix=self.cyclic_prefix or fft_size * 144 // 2048,
            symbols=self.symbols,
            pilot_spacing=self.pilot_spacing,
            pilot_symbols=self.pilot_symbols,
            header_elements=self.header_elements or usual_header,
            amplitude=self.amplitude,
            guard_samples=self.guard,
            selected_antennas=self.rx_selection,
            link_id=self.link_id,
        )

    def _detector_settings(self, user: int = 0) -> _core.DetectorSettings:
        if not 0 <= user < self.users:
            raise ValueError(f"user must be 0 to {self.users - 1} on a link of {self.users}")
        settings = _core.DetectorSettings()
        settings.user = user
        settings.passes = self.passes or (3 if self.detector == "mmse-pic" else 1)
        settings.llr_clip = self.llr_clip
        settings.node_budget = self.node_budget
        settings.list_size = self.list_size
        settings.cancel_errors = self.cancel_errors
        settings.method = self.detector
        settings.iterations = self.iterations
        return settings


WAVEFORM_SETTINGS = tuple(
    each.name for each in fields(LinkConfig) if each.metadata["group"] == "Waveform"
)
