# SPDX-License-Identifier: GPL-3.0-or-later
"""A real-time MIMO-OFDM link with hybrid ARQ. What is listed here, and `phy`, is the public API."""

from . import phy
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
from .config.channel import ChannelConfig
from .config.link import LinkConfig
from .config.radio import RadioConfig
from .radio import virtual as _virtual
from .records import Allocation, Code, Grant, Reception, Report, Request, TransportBlock
from .schemes.adaptation import Choice, LinkAdaptation
from .schemes.base import Scheme
from .schemes.list_size import choose_list_size, list_ratio
from .schemes.mcs import Mcs
from .schemes.processes import HarqEntity, HarqProcesses
from .schemes.registry import find_scheme
from .simulation.results import SimulationResult
from .simulation.sweep import simulate
from .version import __version__

_virtual.register()

__all__ = [
    "Allocation",
    "ChannelConfig",
    "Choice",
    "Code",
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
    "dashboard",
    "demodulator",
    "detector",
    "encoder",
    "feedback_sink",
    "feedback_source",
    "find_scheme",
    "harq_receiver",
    "harq_transmitter",
    "list_ratio",
    "modulator",
    "phy",
    "radio_monitor",
    "radio_sink",
    "radio_source",
    "receiver",
    "sample_sink",
    "sample_source",
    "simulate",
    "transmitter",
]
