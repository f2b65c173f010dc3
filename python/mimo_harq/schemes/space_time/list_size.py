# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a candidate list HARQ-2 needs: Lin and Martin, eqs. 11 and 12."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...config.parsing import OneOf
from ...optional import need
from ...records import Code
from ..eigenmode.mode_rates import Floats

_SENT_WORDS = 48
_ANGLES = 8


def codebook(code: str, variant: int = 0) -> NDArray[np.complex64]:
    """[message, slot, antenna], for a code of at most 4096 words."""
    number = Code.named(OneOf(_core.SPACE_TIME_CODES, "space-time code")(code))
    if (bits := _core.space_time_bits(number)) > 12:
        raise ValueError(f"the code {code} has too many words to list")
    return _core.space_time_encode(number, np.arange(1 << bits), variant)


def _log_peps_by_eq_11(eigenvalues: Floats, scale: float, rx_antennas: int) -> Floats:
    first, second = eigenvalues.sum(axis=1), np.sum(eigenvalues**2, axis=1)
    log_tail = need("scipy.special", "python3-scipy").log_ndtr
    exponent = rx_antennas * scale * (scale * second / 2 - first)
    return np.asarray(
        exponent + log_tail(-np.sqrt(rx_antennas / second) * (scale * second - first))
    )


def _exact_log_peps(eigenvalues: Floats, scale: float, rx_antennas: int) -> Floats:
    """Craig's integral over Rayleigh fading, by the midpoint rule."""
    sines = np.sin((np.arange(_ANGLES) + 0.5) * np.pi / (2 * _ANGLES))
    terms = np.prod(1 + scale * eigenvalues[..., None] / sines**2, axis=1) ** -rx_antennas
    return np.asarray(np.log(terms.mean(axis=1) / 2))


def _ratios(snr_db: float, rx_antennas: int, code: str, exact: bool) -> Floats:
    """For every list size from 1 on. The mean is over a fixed sample of the words sent."""
    words = codebook(code).astype(complex)
    scale = 10 ** (snr_db / 10) / words.shape[2] / 4  # Es / 4 N0
    log_peps, rows = _exact_log_peps if exact else _log_peps_by_eq_11, []
    for sent in np.random.default_rng(0).permutation(len(words))[:_SENT_WORDS]:
        difference = np.delete(words, sent, axis=0) - words[sent]
        eigenvalues = np.abs(np.linalg.eigvalsh(difference @ difference.conj().swapaxes(1, 2)))
        nearest_first = np.argsort(eigenvalues.sum(axis=1).round(4), kind="stable")
        rows.append(log_peps(eigenvalues, scale, rx_antennas)[nearest_first])
    summed = np.exp(np.array(rows) - np.max(rows)).sum(axis=0).cumsum()
    return np.concatenate([[0], summed / summed[-1]])


def list_ratio(
    list_sizes: Sequence[int],
    snr_db: float,
    rx_antennas: int = 4,
    code: str = "rs-16-3",
    *,
    exact: bool = False,
) -> list[float]:
    """The share of the summed pairwise error probability that the nearest words account for.

    `snr_db` is this package's SNR. For v systematic transmissions, multiply `rx_antennas` by v.
    Eq. 11 takes the faded distance as Gaussian, which overrates far words and so asks for long
    lists. `exact` puts the true pairwise error probability in its place.
    """
    ratios = _ratios(snr_db, rx_antennas, code, exact)
    return [float(ratios[min(max(size, 1), len(ratios)) - 1]) for size in list_sizes]


def choose_list_size(
    snr_db: float,
    ratio: float = 0.9,
    rx_antennas: int = 4,
    code: str = "rs-16-3",
    *,
    exact: bool = False,
) -> int:
    """The shortest list that reaches `ratio`. Take the SNR where first tries begin to pass."""
    ratios = _ratios(snr_db, rx_antennas, code, exact)
    return min(int(np.searchsorted(ratios, ratio)) + 1, len(ratios))
