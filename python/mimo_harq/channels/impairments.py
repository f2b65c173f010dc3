# SPDX-License-Identifier: GPL-3.0-or-later
"""Other emitters and front-end faults, as the channel model plays them."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..config.channel import ChannelConfig
from ..config.impairments import FAULTS, INTERFERERS, Term
from ..config.link import LinkSettings
from ..samples.opening import open_recording
from ..samples.reading import SampleReader

_LOOP_SAMPLES = 1 << 19
_LONGEST_LOOP_SAMPLES = 1 << 22
_IMAGE_PHASE = 1.0

Signal = NDArray[np.complex64]


def impair(spec: _core.ChannelSpec, link: LinkSettings, channel: ChannelConfig) -> None:
    for kind, values in FAULTS.terms(channel.front_end):
        if kind == "image":
            spec.image = complex(10 ** (values[0] / 20) * np.exp(1j * _IMAGE_PHASE))
        elif kind == "mirror":
            spec.mirrored = True
        elif kind == "phase-noise":
            spec.linewidth_hz = values[0]
        else:
            spec.gain_step = 10 ** (-values[0] / 20)
            spec.gain_step_samples = max(round(values[1] * link.rate), 1)
    if emitters := INTERFERERS.terms(channel.interference):
        frame = link._frame_format()
        level = link.amplitude * np.sqrt(frame.subcarriers / frame.fft_size)
        try:
            spec.set_interference(level * _heard(emitters, link, channel.seed))
        except ValueError as error:
            raise ValueError(f"interference: {error}") from None


def _heard(emitters: list[Term], link: LinkSettings, seed: int) -> Signal:
    """[rx, sample]. Each emitter is as strong at every antenna, with phases drawn by the seed."""
    recorded = {
        name: _recorded(Path(name), link.rate)
        for name in (values[1] for kind, values in emitters if kind == "recording")
    }
    periods = [values[2] * link.rate for kind, values in emitters if kind == "bursts"]
    # A whole number of the longest cycle, so that the loop has no seam in it.
    cycle = max([1, *periods, *map(len, recorded.values())])
    length = min(round(cycle * np.ceil(_LOOP_SAMPLES / cycle)), _LONGEST_LOOP_SAMPLES)
    heard = np.zeros((link.rx_antennas, length), np.complex64)
    for index, (kind, (level_db, *values)) in enumerate(emitters):
        if kind == "recording":
            signal = np.resize(recorded[values[0]], length)
        else:
            signal = _made(Term(kind, tuple(values)), link.rate, length, index)
        random = np.random.default_rng([seed, index])
        direction = 10 ** (level_db / 20) * np.exp(2j * np.pi * random.random(link.rx_antennas))
        heard += np.outer(direction.astype(np.complex64), np.roll(signal, random.integers(length)))
    return heard


@lru_cache(maxsize=4)
def _made(emitter: Term, rate: float, length: int, index: int) -> Signal:
    """Of unit power while it is on."""
    kind, values = emitter
    samples = np.arange(length)
    if kind != "bursts" and max(map(abs, values)) > rate / 2:
        raise ValueError(f"at this rate a {kind} must lie within {rate / 2:g} Hz of the carrier")
    if kind == "tone":
        cycles = round(values[0] / rate * length)
        return np.asarray(np.exp(2j * np.pi * cycles / length * samples), np.complex64)
    noise = np.random.default_rng(index).normal(0, np.sqrt(0.5), 2 * length).view(complex)
    if kind == "bursts":
        if values[0] > values[1]:
            raise ValueError("a burst cannot be longer than its period")
        return np.asarray(noise * (samples / rate % values[1] < values[0]), np.complex64)
    hz = np.fft.fftfreq(length, 1 / rate)
    if not (inside := (values[0] <= hz) & (hz <= values[1])).any():
        raise ValueError("a band's second frequency must be above its first; or use a tone")
    return np.asarray(
        np.fft.ifft(noise * inside, norm="ortho") / np.sqrt(inside.mean()), np.complex64
    )


def _recorded(path: Path, rate: float) -> Signal:
    """The start of its first antenna, at the link's rate and of unit mean power."""
    signal = SampleReader(open_recording([path]), None, rate).read(_LONGEST_LOOP_SAMPLES)[:, 0]
    power = np.mean(np.abs(signal.astype(complex)) ** 2)
    if not 0 < power < np.inf:
        raise ValueError(f"{path} holds only zeros, or samples that are not numbers")
    return np.asarray(signal / np.sqrt(power), np.complex64)
