# SPDX-License-Identifier: GPL-3.0-or-later
"""A real-time MIMO-OFDM link with hybrid ARQ. What is listed here, and `phy`, is the public API."""

from . import grc_dialogs as _grc  # noqa: F401
from . import phy
from .adaptation.link_adaptation import Choice, LinkAdaptation
from .adaptation.mcs import Mcs
from .blocks.dashboard import dashboard
from .blocks.ends import receiver, transmitter
from .blocks.feedback import feedback_sink, feedback_source
from .blocks.harq_receiver import harq_receiver
from .blocks.harq_transmitter import harq_transmitter
from .blocks.radio_ends import radio_sink, radio_source
from .blocks.signal_path import (
    channel_model,
    demodulator,
    detector,
    encoder,
    modulator,
    radio_monitor,
    sample_sink,
    sample_source,
)
from .blocks.transceiver import transceiver
from .config.channel import ChannelConfig
from .config.radio import RadioConfig
from .config.settings import option
from .link_config import LinkConfig
from .mac.processes import HarqEntity, HarqProcesses
from .plug_ins.stages import Detector, Estimator
from .radio import virtual as _virtual
from .records import Allocation, Code, Grant, Reception, Report, Request, TransportBlock
from .schemes.base import Scheme
from .schemes.registry import find_scheme
from .schemes.space_time.list_size import choose_list_size, list_ratio
from .simulation.export import export_frames
from .simulation.plots import plot_results
from .simulation.results import SimulationResult
from .simulation.sweep import simulate
from .simulation.tables import to_dataframe
from .standalone.fec_coders import ldpc_decoder, ldpc_encoder, turbo_decoder, turbo_encoder
from .standalone.grids import grid_demodulator, grid_modulator
from .standalone.mimo_detector import mimo_detector
from .standalone.pdu_coding import crc_attach, crc_check, rate_matcher, soft_combiner
from .version import __version__

_virtual.register()

__all__ = [
    "Allocation",
    "ChannelConfig",
    "Choice",
    "Code",
    "Detector",
    "Estimator",
    "Grant",
    "HarqEntity",
    "HarqProcesses",
    "LinkAdaptation",
    "LinkConfig",
    "Mcs",
    "RadioConfig",
    "Reception",
    "Report",
    "Request",
    "Scheme",
    "SimulationResult",
    "TransportBlock",
    "__version__",
    "channel_model",
    "choose_list_size",
    "crc_attach",
    "crc_check",
    "dashboard",
    "demodulator",
    "detector",
    "encoder",
    "export_frames",
    "feedback_sink",
    "feedback_source",
    "find_scheme",
    "grid_demodulator",
    "grid_modulator",
    "harq_receiver",
    "harq_transmitter",
    "ldpc_decoder",
    "ldpc_encoder",
    "list_ratio",
    "mimo_detector",
    "modulator",
    "option",
    "phy",
    "plot_results",
    "radio_monitor",
    "radio_sink",
    "radio_source",
    "rate_matcher",
    "receiver",
    "sample_sink",
    "sample_source",
    "simulate",
    "soft_combiner",
    "to_dataframe",
    "transceiver",
    "transmitter",
    "turbo_decoder",
    "turbo_encoder",
]
