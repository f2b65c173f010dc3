# SPDX-License-Identifier: GPL-3.0-or-later
"""The beta of de Carvalho and Popovski's eq. 24, by simulation."""

import itertools
import json
from pathlib import Path

import numpy as np

from ...config.file import read_text
from .mode_rates import Floats, ModeRates

FORMAT_VERSION = 1


def draw_gains(random: np.random.Generator, count: int, correlation: float = 0.3) -> Floats:
    """[draw, mode], strongest first, of 2x2 Rayleigh channels with Kronecker correlation."""
    root = np.linalg.cholesky([[1, correlation], [correlation, 1]])
    h = root @ (random.normal(0, 0.5**0.5, (count, 2, 4)).view(complex)) @ root.T
    return np.asarray(np.linalg.svd(h, compute_uv=False) ** 2)


def calibrate_pair(
    rates: ModeRates,
    a: int,
    b: int,
    channels: int,
    seed: int,
    least_stored: float = 0.5,
    level: float = 1.2,
) -> float:
    """The ratio of the two packets' SNRs that gives the least r PER on average.

    Each packet has failed once, with from `least_stored` to 1 times its threshold. The repeats'
    channel is within 3 dB of one that brings both to `level` times that, where beta matters.
    """
    random = np.random.default_rng(seed)
    thresholds = rates.thresholds[[a, b]]
    stored = thresholds * random.uniform(least_stored, 1, (channels, 2))
    gains = draw_gains(random, channels)[:, :: 1 if thresholds[0] >= thresholds[1] else -1]
    gains *= (
        ((level * thresholds - stored) / gains).sum(axis=1) * 2 ** random.uniform(-1, 1, channels)
    )[:, None]
    betas = thresholds[0] / thresholds[1] * 2 ** np.linspace(-1.5, 1.5, 121)[:, None]
    share = (betas * (stored[:, 1] + gains[:, 1]) - stored[:, 0]) / (
        gains[:, 0] + betas * gains[:, 1]
    )
    share = np.clip(share, 0, 1)
    snrs = stored[:, 0] + gains[:, 0] * share, stored[:, 1] + gains[:, 1] * (1 - share)
    carried = rates.throughput(a, snrs[0]) + rates.throughput(b, snrs[1])
    return float(betas[carried.mean(axis=1).argmax(), 0])


def calibrate(rates: ModeRates, channels: int, seed: int) -> dict[tuple[int, int], float]:
    """By (faster MCS, slower MCS)."""
    pairs = itertools.combinations(range(len(rates.rates)), 2)
    return {(a, b): calibrate_pair(rates, a, b, channels, seed) for b, a in pairs}


def beta_table(rates: ModeRates, pairs: dict[tuple[int, int], float]) -> list[list[float]]:
    """[a repeat's MCS][any MCS]: the SNR that goes with that repeat's threshold.

    Without pairs, it is the MCS's own threshold.
    """
    table = [list(map(float, rates.thresholds)) for _ in rates.thresholds]
    for (a, b), beta in pairs.items():
        table[b][a], table[a][b] = rates.thresholds[b] * beta, rates.thresholds[a] / beta
    return table


def betas_as_json(rates: ModeRates, pairs: dict[tuple[int, int], float]) -> str:
    rows = [
        {"a": rates.names[a], "b": rates.names[b], "beta": beta} for (a, b), beta in pairs.items()
    ]
    return json.dumps({"version": FORMAT_VERSION, "pairs": rows}, indent=1)


def read_betas(path: Path, rates: ModeRates) -> list[list[float]]:
    """As beta_table."""
    found = {}
    try:
        document = json.loads(read_text(path, 1 << 22))
        if document["version"] != FORMAT_VERSION:
            raise ValueError(
                f"version is {document['version']!r}; this release reads {FORMAT_VERSION}"
            )
        pairs = {(row["a"], row["b"]): float(row["beta"]) for row in document["pairs"]}
        for b, a in itertools.combinations(range(len(rates.names)), 2):
            if not 0 < (beta := pairs.get((rates.names[a], rates.names[b]), 0)) < np.inf:
                raise ValueError(f"it has no beta for {rates.names[a]} against {rates.names[b]}")
            found[a, b] = beta
    except (KeyError, TypeError):
        raise ValueError(f"{path}: not a file from calibrate-beta") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return beta_table(rates, found)
