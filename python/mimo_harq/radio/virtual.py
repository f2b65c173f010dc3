# SPDX-License-Identifier: GPL-3.0-or-later
"""The device type mimo_harq_virtual: how UHD and SoapySDR find it, and how it gets its channel."""

import ctypes
import os
import sys
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from .. import _core
from ..channels.models import channel_spec
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from .arguments import join_arguments, parse_arguments

DEVICE_TYPE = "mimo_harq_virtual"
MODULE_FOLDER = Path(__file__).resolve().parent.parent / "uhd_modules"
SOAPY_FOLDER = MODULE_FOLDER.with_name("soapy_modules")
_CHANNEL_SETTINGS = (
    "channel",
    "snr",
    "doppler",
    "tx_correlation",
    "rx_correlation",
    "delay",
    "cfo",
    "sfo",
    "seed",
)
_CHANNEL_FAULTS = ("dead_rx", "dead_tx", "rank_one")


def register() -> None:
    """UHD reads its module path once, as it loads. That takes too long to do here for everyone."""
    for name, folder in ("UHD_MODULE_PATH", MODULE_FOLDER), ("SOAPY_SDR_PLUGIN_PATH", SOAPY_FOLDER):
        known = os.environ.get(name, "")
        if folder.is_dir() and str(folder) not in known.split(os.pathsep):
            os.environ[name] = os.pathsep.join(filter(None, (known, str(folder))))
    if "gnuradio.uhd" in sys.modules or "uhd" in sys.modules:
        for module in MODULE_FOLDER.glob("*.so"):
            ctypes.CDLL(str(module))


def is_virtual(device: str) -> bool:
    return DEVICE_TYPE in map(parse_arguments(device).get, ("type", "driver"))


def with_channel(device: str, link: LinkConfig, channel: ChannelConfig) -> dict[str, str]:
    """The arguments. The virtual device takes the channel's settings, unless they name them."""
    if not is_virtual(device):
        return parse_arguments(device)
    usual = {name: str(getattr(channel, name)) for name in _CHANNEL_SETTINGS}
    given = parse_arguments(device)
    if "channel" not in given and (
        channel.channel not in _core.channel_names() or channel._is_impaired
    ):
        del usual["channel"]
        usual["spec"] = f"/proc/self/fd/{_shared(channel_spec(link, channel).to_bytes()).fileno()}"
    return usual | {"amplitude": str(link.amplitude), "link_rate": str(link.rate)} | given


@lru_cache(maxsize=4)
def _shared(content: bytes) -> BinaryIO:
    """A nameless file, which lasts as long as it is in this cache."""
    file = os.fdopen(os.memfd_create("channel"), "wb")
    file.write(content)
    file.flush()
    return file


def plays_channel_as_set(device: str, gain_db: float) -> bool:
    """Whether the channel's settings are what the air is like. A model's gain adds to the SNR."""
    given = parse_arguments(device).keys()
    altered = given & {*_CHANNEL_SETTINGS, *_CHANNEL_FAULTS} or (
        gain_db and given & {"model", "driver"}
    )
    return is_virtual(device) and not altered


def as_node(device: str, leads: bool) -> str:
    """A virtual device then sends into one air and listens to the other."""
    if not is_virtual(device):
        return device
    arguments = parse_arguments(device)
    airs = [f"{arguments.get('air', 'default')}-{way}" for way in ("down", "up")]
    return join_arguments(arguments | {"air": airs[not leads], "far_air": airs[leads]})
