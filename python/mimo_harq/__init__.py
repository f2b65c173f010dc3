# SPDX-License-Identifier: GPL-3.0-or-later
"""A real-time MIMO-OFDM link with hybrid ARQ. What is listed here, and `phy`, is the public API."""

from . import phy
from .blocks.ends import receiver, transmitter
from .blocks.feedback import feedback_sink, feedback_source
from .blocks.harq_receiver import harq_receiver
from .blocks.harq_transmitter import harq_transmitter
from .blocks.signal_path import (
    channel_model,
    demodulator,
    detector,
    encoder,
    modulator,
    sample_sink,
    sample_source,
)
from .config.channel import ChannelConfig
from .config.link import LinkConfig
from .records import Allocation, Grant, Report, TransportBlock
from .version import __version__

__all__ = [
    "Allocation",
    "ChannelConfig",
    "Grant",
    "LinkConfig",
    "Report",
    "TransportBlock",
    "__version__",
    "channel_model",
    "demodulator",
    "detector",
    "encoder",
    "feedback_sink",
    "feedback_source",
    "harq_receiver",
    "harq_transmitter",
    "modulator",
    "phy",
    "receiver",
    "sample_sink",
    "sample_source",
    "transmitter",
]
