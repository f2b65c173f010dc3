# SPDX-License-Identifier: GPL-3.0-or-later
"""From settings to a radio that is ready to stream."""

from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..link_config import LinkConfig
from .side import RadioRefusalError, RadioSide
from .usrp import Usrp
from .virtual import with_channel


def open_side(
    link: LinkConfig, radio: RadioConfig, channel: ChannelConfig, sending: bool
) -> RadioSide:
    """`channel` is for a virtual radio. Raises RadioRefusalError, before anything streams."""
    device = radio.device if sending else radio.receiving_device
    if not device:
        raise RadioRefusalError("name the radio with --device, such as --device type=b200")
    if not radio.freq:
        raise RadioRefusalError("a radio needs --freq: nothing is sent or tuned until it is named")
    return Usrp(with_channel(device, link, channel), link, radio, sending)
