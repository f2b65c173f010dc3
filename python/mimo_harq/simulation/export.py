# SPDX-License-Identifier: GPL-3.0-or-later
"""Received frames beside their true channels, to train on."""

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..adaptation.mcs import Mcs
from ..channels.models import channel_spec
from ..config.adaptation import MODULATIONS
from ..config.channel import ChannelConfig
from ..link_config import LinkConfig
from ..records import Allocation, Grant, TransportBlock

FORMAT_VERSION = 1
_MAX_BYTES = 1 << 31


def export_frames(
    link: LinkConfig | None = None, channel: ChannelConfig | None = None, frames: int = 100
) -> dict[str, NDArray[np.complex64]]:
    """Frames of random data in the link's `modulation`, or QPSK, as an Estimator gets them.

    "y" [frame, rx, symbol, column] is "h" [frame, rx, layer, symbol, column] times "x" [frame,
    layer, symbol, column], plus noise of about unit variance. "pilots" [layer, symbol, column] is
    the part of x that a receiver knows. With more antennas than layers, the others' preamble and
    header are in y too.
    """
    link, channel = link or LinkConfig(), channel or ChannelConfig()
    frame_format, layers = link._frame_format(), link.layer_count
    pilots = link._resources.layer_pilots(layers)
    most = _MAX_BYTES // (pilots.nbytes * (link.rx_antennas + 2))
    if not 1 <= frames <= most:
        raise ValueError(f"frames: 1 to {most} fit in {_MAX_BYTES >> 30} GiB, not {frames}")
    mcs = Mcs(MODULATIONS.get(link.modulation, 2), 0.5)
    size, random = (
        mcs.payload_bytes(link.data_elements(layers)),
        np.random.default_rng(channel.seed),
    )
    encoder = _core.FrameEncoder(frame_format)
    air = _core.FrequencyChannel(frame_format, channel_spec(link, channel), False)
    y = np.empty((frames, link.rx_antennas, *pilots.shape[1:]), np.complex64)
    x = np.empty((frames, *pilots.shape), np.complex64)
    h = np.empty((frames, link.rx_antennas, *pilots.shape), np.complex64)
    for frame in range(frames):
        allocations = [
            Allocation(TransportBlock(random.bytes(size), layer), mcs.bits_per_symbol, (layer,))
            for layer in range(layers)
        ]
        air.carry(encoded := encoder.encode(Grant(layers, allocations, frame=frame)))
        y[frame], sent, links = air.grids(encoded, link.rx_antennas, link.tx_antennas)
        x[frame] = sent[:layers]
        h[frame] = links.reshape(link.rx_antennas, -1, *pilots.shape[1:])[:, :layers]
    return {"y": y, "x": x, "h": h, "pilots": pilots}
