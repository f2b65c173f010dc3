# SPDX-License-Identifier: GPL-3.0-or-later
"""From settings to a radio that is ready to stream."""

from dataclasses import replace

from ..config.channel import ChannelConfig
from ..config.radio import RadioConfig
from ..link_config import LinkConfig
from .arguments import parse_arguments
from .side import RadioRefusalError, RadioSide
from .soapy import Soapy
from .usrp import Usrp
from .virtual import with_channel


def open_side(
    link: LinkConfig, radio: RadioConfig, channel: ChannelConfig, sending: bool
) -> RadioSide:
    """`channel` is for a virtual radio. Raises RadioRefusalError, before anything streams."""
    device = radio.device if sending else radio.receiving_device
    if not device:
        raise RadioRefusalError("name the radio with --device, such as --device type=b200")
    if parse_arguments(device).get("driver") == "":
        raise RadioRefusalError("name the driver, such as driver=lime: nothing probes for radios")
    if not radio.freq:
        raise RadioRefusalError("a radio needs --freq: nothing is sent or tuned until it is named")
    radio = radio if sending else replace(radio, freq=radio.rx_freq or radio.freq)
    arguments = with_channel(device, link, channel)
    side = (Soapy if "driver" in arguments else Usrp)(arguments, link, radio, sending)
    side.set_stages(radio.tx_stages if sending else radio.rx_stages)
    return side
