# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks, made from the link's settings."""

from gnuradio import gr

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig

TX_SAMPLES_ADDRESS = "tcp://127.0.0.1:5601"
RX_SAMPLES_ADDRESS = "tcp://127.0.0.1:5602"


def encoder(config: LinkConfig) -> gr.block:
    """Message port "grants" to "frames": codes the header and each transport block."""
    return _core.make_encoder(config._frame_format())


def modulator(config: LinkConfig) -> gr.block:
    """Message port "frames" to one complex stream per transmit antenna."""
    return _core.make_modulator(config._frame_format())


def channel_model(config: LinkConfig, channel: ChannelConfig) -> gr.block:
    """One complex stream per transmit antenna to one per receive antenna."""
    return _core.make_channel(channel_spec(config, channel))


def demodulator(config: LinkConfig) -> gr.block:
    """One complex stream per receive antenna to message port "frames"."""
    return _core.make_demodulator(config._frame_format())


def detector(config: LinkConfig, user: int = 0) -> gr.block:
    """Message port "frames" to "detections": detects, combines and decodes."""
    return _core.make_detector(config._detector_settings(user))


def sample_sink(antennas: int, address: str = TX_SAMPLES_ADDRESS, bind: bool = True) -> gr.block:
    """Sends one complex stream per antenna over ZMQ. `endpoint()` gives the address in use."""
    return _core.make_sample_sink(antennas, address, bind)


def sample_source(antennas: int, address: str = RX_SAMPLES_ADDRESS, bind: bool = False) -> gr.block:
    """Receives what a sample_sink sends, and finishes when it does."""
    return _core.make_sample_source(antennas, address, bind)
