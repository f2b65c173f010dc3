# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a candidate list HARQ-2 needs: by Lin and Martin's eqs. 11 and 12, or measured."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...config.parsing import OneOf
from ...optional import need
from ...records import Code
from ..eigenmode.mode_rates import Floats

_SENT_WORDS = 48
_ANGLES = 8
_PACKET_WORDS = 90
_LEAST_PACKETS, _MOST_PACKETS = 400, 30000


def codebook(code: str, variant: int = 0) -> NDArray[np.complex64]:
    """[message, slot, antenna], for a code of at most 4096 words."""
    number = Code.named(OneOf(_core.SPACE_TIME_CODES, "space-time code")(code))
    if (bits := _core.space_time_bits(number)) > 12:
        raise ValueError(f"the code {code} has too many words to list")
    return _core.space_time_encode(number, np.arange(1 << bits), variant)


def _log_peps_by_eq_11(
    eigenvalues: Floats, scale: float, rx_antennas: int, stretch: float = 1
) -> Floats:
    """A `stretch` of sqrt(2) reads its Q as erfc, which is what the text calls it."""
    first, second = eigenvalues.sum(axis=1), np.sum(eigenvalues**2, axis=1)
    log_tail = need("scipy.special", "python3-scipy").log_ndtr
    exponent = rx_antennas * scale * (scale * second / 2 - first)
    return np.asarray(
        exponent + log_tail(-stretch * np.sqrt(rx_antennas / second) * (scale * second - first))
    )


def _exact_log_peps(eigenvalues: Floats, scale: float, rx_antennas: int) -> Floats:
    """Craig's integral over Rayleigh fading, by the midpoint rule."""
    sines = np.sin((np.arange(_ANGLES) + 0.5) * np.pi / (2 * _ANGLES))
    terms = np.prod(1 + scale * eigenvalues[..., None] / sines**2, axis=1) ** -rx_antennas
    return np.asarray(np.log(terms.mean(axis=1) / 2))


PAIRWISE_ERRORS: dict[str, Callable[[Floats, float, int], Floats]] = {
    "eq. 11": _log_peps_by_eq_11,
    "eq. 11 with erfc": partial(_log_peps_by_eq_11, stretch=2**0.5),
    "exact": _exact_log_peps,
}


def pairwise_ratios(snr_db: float, rx_antennas: int, code: str, formula: str) -> Floats:
    """For every list size from 1 on. The mean is over a fixed sample of the words sent."""
    words = codebook(code).astype(complex)
    scale = 10 ** (snr_db / 10) / words.shape[2] / 4  # Es / 4 N0
    log_peps, rows = PAIRWISE_ERRORS[formula], []
    for sent in np.random.default_rng(0).permutation(len(words))[:_SENT_WORDS]:
        difference = np.delete(words, sent, axis=0) - words[sent]
        eigenvalues = np.abs(np.linalg.eigvalsh(difference @ difference.conj().swapaxes(1, 2)))
        nearest_first = np.argsort(eigenvalues.sum(axis=1).round(4), kind="stable")
        rows.append(log_peps(eigenvalues, scale, rx_antennas)[nearest_first])
    summed = np.exp(np.array(rows) - np.max(rows)).sum(axis=0).cumsum()
    return np.concatenate([[0], summed / summed[-1]])


def ml_ranks(
    snr_db: float, rx_antennas: int, code: str, packets: int, seed: int = 0
) -> NDArray[np.intp]:
    """[packet, word]: the length of list, from the first transmission, that holds the ML decision
    on the first two. Each transmission of a packet has a Rayleigh channel of its own."""
    random = np.random.default_rng(seed)
    books = [codebook(code, variant) for variant in (0, 1)]
    words, slots, antennas = books[0].shape
    grams = [(book.conj().swapaxes(1, 2) @ book).reshape(words, -1) for book in books]

    def gaussian(*shape: int) -> NDArray[np.complex64]:
        parts = random.standard_normal((*shape[:-1], 2 * shape[-1]), np.float32)
        return np.asarray(parts.view(np.complex64) * 0.5**0.5)

    def distances(book: NDArray[np.complex64], gram: NDArray[np.complex64]) -> Floats:
        """|Y - X H|^2, less |Y|^2, for each word sent and each candidate X."""
        h = gaussian(antennas, rx_antennas) * (10 ** (snr_db / 10) / antennas) ** 0.5
        y = book[sent] @ h + gaussian(_PACKET_WORDS, slots, rx_antennas)
        matched = (y @ h.conj().T).reshape(_PACKET_WORDS, -1).view(np.float32)
        energies = gram.view(np.float32) @ (h @ h.conj().T).ravel().view(np.float32)
        return np.asarray(energies - 2 * matched @ book.reshape(words, -1).view(np.float32).T)

    ranks = []
    for _ in range(packets):
        sent = random.integers(words, size=_PACKET_WORDS)
        first, second = map(distances, books, grams)
        decided = np.take_along_axis(first, (first + second).argmin(axis=1)[:, None], 1)
        ranks.append(np.count_nonzero(first <= decided, axis=1))
    return np.array(ranks)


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
    ratios = pairwise_ratios(snr_db, rx_antennas, code, "exact" if exact else "eq. 11")
    return [float(ratios[min(max(size, 1), len(ratios)) - 1]) for size in list_sizes]


def choose_list_size(
    snr_db: float,
    ratio: float | None = None,
    rx_antennas: int = 4,
    code: str = "rs-16-3",
    *,
    exact: bool | None = None,
) -> int:
    """The shortest list that holds every ML decision of a packet, in `ratio` of the packets.

    Take the SNR where packets begin to pass. The default ratio is 0.999. With `exact` true or
    false, it is instead the shortest whose list_ratio reaches `ratio`, by default 0.9.
    """
    if exact is None:
        share = 0.999 if ratio is None else min(max(ratio, 0), 1)
        packets = max(round(3 / max(1 - share, 3 / _MOST_PACKETS)), _LEAST_PACKETS)
        needed = ml_ranks(snr_db, rx_antennas, code, packets).max(axis=1)
        return int(np.quantile(needed, share, method="higher"))
    ratios = pairwise_ratios(snr_db, rx_antennas, code, "exact" if exact else "eq. 11")
    return min(int(np.searchsorted(ratios, 0.9 if ratio is None else ratio)) + 1, len(ratios))
