# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ blocks, made from the link's settings."""

from gnuradio import gr

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..config.waveform import MAX_LAYERS, Waveform
from ..feedback.addresses import resolve
from ..link_config import LinkConfig
from .wiring import Composite, antenna_ports, connect_ports

TX_SAMPLES_ADDRESS = "tcp://127.0.0.1:5601"
RX_SAMPLES_ADDRESS = "tcp://127.0.0.1:5602"
TAPS = (*(f"symbols{layer}" for layer in range(MAX_LAYERS)), "channel", "soft_bits", "figures")


def encoder(config: Waveform) -> gr.block:
    """Message port "grants" to "frames": codes the header and each transport block."""
    return _core.make_encoder(config._frame_format())


def modulator(config: Waveform) -> gr.block:
    """Message port "frames" to one complex stream per transmit antenna."""
    return _core.make_modulator(config._frame_format())


def radio_monitor() -> gr.block:
    """Counts the late bursts and underflows in a USRP sink's "async_msgs": see `counters()`."""
    return _core.make_radio_monitor()


class channel_model(Composite):
    """One complex stream per transmit antenna to one per receive antenna."""

    def __init__(self, config: LinkConfig, channel: ChannelConfig) -> None:
        super().__init__(
            "channel_model", antenna_ports(config.tx_antennas), antenna_ports(config.rx_antennas)
        )
        self._config = config
        self._block = _core.make_channel(channel_spec(config, channel))
        connect_ports(self, config.tx_antennas, self, self._block)
        connect_ports(self, config.rx_antennas, self._block, self)

    def set_channel(self, channel: ChannelConfig) -> None:
        """Take a new SNR and Doppler frequency while the link runs."""
        self._block.retune(channel_spec(self._config, channel))


def demodulator(config: LinkConfig, real_time: bool = False) -> gr.block:
    """One complex stream per receive antenna to message port "frames".

    In `real_time` it sheds frames rather than fall behind: see `counters()`.
    """
    return _core.make_demodulator(
        config._frame_format(), real_time, config._estimator_maker(), config._thread_count
    )


class detector(Composite):
    """Message port "frames" to "detections": detects, combines and decodes.

    The ports in TAPS give standard PDUs and dictionaries, and cost nothing unless connected.
    """

    def __init__(self, config: LinkConfig, user: int = 0) -> None:
        super().__init__("detector", antenna_ports(0), antenna_ports(0))
        self._user = user
        settings = config._detector_settings(user)
        settings.threads = config._thread_count
        self._block = _core.make_detector(settings)
        self.message_port_register_hier_in("frames")
        self.msg_connect(self, "frames", self._block, "frames")
        self.pass_out(self._block, "detections", *TAPS)

    def set_config(self, config: LinkConfig) -> None:
        """Change the detector or its settings while the link runs."""
        self._block.set_settings(config._detector_settings(self._user))


def sample_sink(antennas: int, address: str = TX_SAMPLES_ADDRESS, bind: bool = True) -> gr.block:
    """Sends one complex stream per antenna over ZMQ. `endpoint()` gives the address in use."""
    return _core.make_sample_sink(antennas, resolve(address, bind), bind)


def sample_source(antennas: int, address: str = RX_SAMPLES_ADDRESS, bind: bool = False) -> gr.block:
    """Receives what a sample_sink sends, and finishes when it does."""
    return _core.make_sample_source(antennas, resolve(address, bind), bind)
