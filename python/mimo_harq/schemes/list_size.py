# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a candidate list HARQ-2 needs: Lin and Martin, eqs. 11 and 12."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..config.parsing import OneOf
from ..optional import need
from ..records import SPACE_TIME_CODES, Code

_SENT_WORDS = 128


def codebook(code: str, variant: int = 0) -> NDArray[np.complex64]:
    """[message, slot, antenna], for a code of at most 4096 words."""
    number = Code.named(OneOf(SPACE_TIME_CODES, "space-time code")(code))
    if (bits := _core.space_time_bits(number)) > 12:
        raise ValueError(f"the code {code} has too many words to list")
    return _core.space_time_encode(number, np.arange(1 << bits), variant)


def _ratios(snr_db: float, rx_antennas: int, code: str) -> NDArray[np.float64]:
    """For every list size from 1 on. The mean is over a fixed sample of the words sent."""
    words = codebook(code).astype(complex)
    scale = 10 ** (snr_db / 10) / words.shape[2] / 4  # Es / 4 N0
    log_tail, rows = need("scipy.special", "python3-scipy").log_ndtr, []
    for sent in np.random.default_rng(0).permutation(len(words))[:_SENT_WORDS]:
        difference = np.delete(words, sent, axis=0) - words[sent]
        # The sums of the distance matrix's eigenvalues, and of their squares.
        first = np.sum(np.abs(difference) ** 2, axis=(1, 2))
        second = np.sum(np.abs(difference @ difference.conj().swapaxes(1, 2)) ** 2, axis=(1, 2))
        exponent = rx_antennas * scale * (scale * second / 2 - first)
        log_pep = exponent + log_tail(-np.sqrt(rx_antennas / second) * (scale * second - first))
        rows.append(log_pep[np.argsort(first, kind="stable")])
    summed = np.exp(np.array(rows) - np.max(rows)).sum(axis=0).cumsum()
    return np.concatenate([[0], summed / summed[-1]])


def list_ratio(
    list_sizes: Sequence[int], snr_db: float, rx_antennas: int = 4, code: str = "rs-16-3"
) -> list[float]:
    """The share of the summed pairwise error probability that the nearest words account for.

    `snr_db` is this package's SNR. For v systematic transmissions, multiply `rx_antennas` by v.
    """
    ratios = _ratios(snr_db, rx_antennas, code)
    return [float(ratios[min(max(size, 1), len(ratios)) - 1]) for size in list_sizes]


def choose_list_size(
    snr_db: float, ratio: float = 0.9, rx_antennas: int = 4, code: str = "rs-16-3"
) -> int:
    """The shortest list that reaches `ratio`. Take the SNR where first tries begin to pass."""
    ratios = _ratios(snr_db, rx_antennas, code)
    return min(int(np.searchsorted(ratios, ratio)) + 1, len(ratios))
