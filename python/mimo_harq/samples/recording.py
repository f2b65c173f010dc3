# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's samples lie, and what is known of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

RAW_TYPES = {
    **dict.fromkeys(("cf32", "fc32"), "cf32_le"),
    **dict.fromkeys(("cf64", "fc64"), "cf64_le"),
    **dict.fromkeys(("sc16", "cs16", "ci16"), "ci16_le"),
    **dict.fromkeys(("sc8", "cs8", "ci8"), "ci8"),
    "cu8": "cu8",
}
"""By a file's suffix, SigMF's name for its samples."""
_LONGEST_QUOTE = 160


def datatype_of(name: Any) -> str:
    """SigMF's name, from that or from a usual suffix."""
    word = str(name).strip().lower()
    datatype = RAW_TYPES.get(word, word)
    if not re.fullmatch(r"c((f32|f64|[iu]16|[iu]32)_[lb]e|[iu]8(_[lb]e)?)", datatype):
        raise ValueError(
            f"{name!r} is no type of complex samples, such as cf32, sc16, cs8, cu8 or ci32_be"
        )
    return datatype


def part_type(datatype: str) -> np.dtype[Any]:
    """Of I, and of Q."""
    size, _, order = datatype_of(datatype)[1:].partition("_")
    return np.dtype(f"{'>' if order == 'be' else '<'}{size[0]}{int(size[1:]) // 8}")


@dataclass
class Dataset:
    """Samples with the channels interleaved."""

    name: str
    open: Callable[[], IO[bytes]]
    parts: np.dtype[Any]
    channels: int | None = None
    """None if the file does not say."""
    extents: list[tuple[int, int]] = field(default_factory=lambda: [(0, 1 << 62)])
    """The first byte and the end of each stretch that holds samples."""


@dataclass
class Recording:
    datasets: list[Dataset]
    """Side by side: the channels of the second follow those of the first."""
    rate: float | None = None
    gaps: list[int] = field(default_factory=list)
    """The samples before which others were lost."""
    settings: dict[str, Any] = field(default_factory=dict)
    """What it says of the link."""
    contents: str = ""
    """What it says of itself, for a person to read."""


def quoted(text: Any) -> str:
    """Somebody's words, on one line and with nothing in them that a terminal would obey."""
    words = " ".join(str(text).split())
    return repr(words[:_LONGEST_QUOTE] + "..." * (len(words) > _LONGEST_QUOTE))
