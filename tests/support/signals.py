# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio.mimo_harq import Allocation, Grant, TransportBlock, _core
from gnuradio.mimo_harq.adaptation.mcs import Mcs


def gaussian(rng, shape, variance=1.0):
    parts = rng.normal(0, np.sqrt(variance / 2), (2, *np.atleast_1d(shape)))
    return (parts[0] + 1j * parts[1]).astype(np.complex64)


def full_grant(link, rng, frame=0, bits_per_symbol=2, code_rate=0.3):
    """A new block on each layer."""
    size = Mcs(bits_per_symbol, code_rate).payload_bytes(link.data_elements(link.layer_count))
    allocations = [
        Allocation(TransportBlock(rng.bytes(size), layer, frame % 16), bits_per_symbol, (layer,))
        for layer in range(link.layer_count)
    ]
    return Grant(link.layer_count, allocations, frame=frame)


def transmit(link, grants):
    """The samples [antenna, n] of frames sent back to back."""
    encoder = _core.FrameEncoder(link._frame_format())
    modulator = _core.Modulator(link._frame_format())
    return np.hstack([modulator.modulate(encoder.encode(grant)) for grant in grants])


def receive(link, samples, chunk=None):
    """The detections of the frames that were heard."""
    demodulator = _core.Demodulator(link._frame_format())
    detector = _core.FrameDetector(link._detector_settings())
    chunk = chunk or samples.shape[1]
    return [
        detector.detect(frame)
        for start in range(0, samples.shape[1], chunk)
        for frame in demodulator.demodulate(samples[:, start : start + chunk])
        if frame.heard
    ]


def payloads(detection):
    return [outcome[-1] for outcome in detection.outcomes]


def sent_payloads(grant):
    return [allocation.block.payload for allocation in grant.allocations]


def silence(antennas, count):
    return np.zeros((antennas, count), np.complex64)
