# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws docs/images/rejection.png: the link with and without rejection, beside theory."""

from pathlib import Path

import numpy as np
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, simulate
from gnuradio.mimo_harq.simulation.output import draw, new_figure, render

SNR_DB, TX, RX = 15, 2, 4
LEVELS_DB = list(range(-25, 21, 5))
OCCUPIED = "-2.25M:2.25M"


def measured(rejection: bool) -> list[float]:
    link = LinkConfig(antennas=f"{TX}x{RX}", rejection=rejection, precoding=False)
    channels = (
        ChannelConfig(channel="eva", doppler=70, snr=SNR_DB, interference=f"band:{db}:{OCCUPIED}")
        for db in LEVELS_DB
    )
    return [
        simulate(link, channel, frames=1000, run_frames=500, warm_up=100)[0]["spectral_efficiency"]
        for channel in channels
    ]


def mutual_information(level_db: float, known: bool) -> float:
    """E log2 det(I + SNR / tx H^H R^-1 H). Taken as white, R is its own diagonal."""
    h = np.random.default_rng(0).normal(0, np.sqrt(0.5), (20000, RX, 2 * TX)).view(complex)
    emitter = np.ones((RX, RX)) if known else np.eye(RX)
    weights = np.linalg.inv(np.eye(RX) + 10 ** ((SNR_DB + level_db) / 10) * emitter)
    gram = 10 ** (SNR_DB / 10) / TX * h.conj().swapaxes(1, 2) @ weights @ h
    return float(np.linalg.slogdet(np.eye(TX) + gram)[1].mean() / np.log(2))


if __name__ == "__main__":
    figure, [axes] = new_figure()
    curves = {
        "MMSE-IRC, the default": measured(True),
        "MMSE, --no-rejection": measured(False),
        "capacity, covariance known": [mutual_information(db, True) for db in LEVELS_DB],
        "capacity, were the emitter white": [mutual_information(db, False) for db in LEVELS_DB],
    }
    series = {name: (LEVELS_DB, values) for name, values in curves.items()}
    draw(axes, series, "The emitter against the link (dB)", "Bits per data element")
    (Path(__file__).resolve().parent.parent / "docs/images/rejection.png").write_bytes(
        render(figure)
    )
