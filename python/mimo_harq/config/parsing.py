# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what people type into values. Each parser raises ValueError with one plain line."""

import difflib
import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}
_QUANTITY = re.compile(r"(.*?)\s*([kKMGg]?)(?:[Hh][Zz]|[Ss](?:/s|ps))?")
_MINUS_SIGN = "\N{MINUS SIGN}"


def quantity(value: Any) -> float:
    """A finite number, perhaps written as 7.68M or 2.45 GHz."""
    match = _QUANTITY.fullmatch(str(value).strip().replace(_MINUS_SIGN, "-"))
    try:
        result = float(match[1]) * _PREFIXES[match[2]] if match else math.nan
    except ValueError:
        result = math.nan
    if not math.isfinite(result):
        raise ValueError(f"{value!r} is not a number such as 12, 7.68e6 or 7.68M")
    return result


@dataclass(frozen=True)
class Number:
    lowest: float
    highest: float

    def __call__(self, value: Any) -> float:
        result = quantity(value)
        if not self.lowest <= result <= self.highest:
            raise ValueError(f"{value} is not between {self.lowest:.10g} and {self.highest:.10g}")
        return result


@dataclass(frozen=True)
class NumberOrAuto(Number):
    def __call__(self, value: Any) -> Any:
        return "auto" if str(value).strip().lower() == "auto" else super().__call__(value)


@dataclass(frozen=True)
class Integer:
    lowest: int
    highest: int

    def __call__(self, value: Any) -> int:
        # Digits are read as they stand: a float would round a long seed.
        result = int(value) if re.fullmatch("[0-9]{1,30}", str(value)) else quantity(value)
        if result != int(result) or not self.lowest <= result <= self.highest:
            raise ValueError(f"{value} is not a whole number from {self.lowest} to {self.highest}")
        return int(result)


def boolean(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"{value!r} is neither true nor false")
    return word in ("true", "yes", "on", "1")


def unknown(kind: str, word: str, known: Iterable[str]) -> ValueError:
    """The error for a name that is not among `known`, with the nearest that is."""
    names = list(known)
    nearest = difflib.get_close_matches(word.lower(), names, n=1)
    hint = f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(names)}"
    return ValueError(f"unknown {kind} {word!r}; {hint}")


@dataclass(frozen=True)
class OneOf:
    """A name in any letter case, with - or _."""

    names: Collection[str]
    kind: str

    def __call__(self, value: Any) -> str:
        name = str(value).strip().lower().replace("_", "-")
        if name not in self.names:
            raise unknown(self.kind, str(value), self.names)
        return name


def name_or_file(suffix: str, names: OneOf | None = None) -> Callable[[Any], str]:
    """A name, or a path with that suffix, which is kept as it is."""

    def parse(value: Any) -> str:
        text = str(value)
        if text.lower().endswith(suffix):
            return text
        return names(text) if names else text.strip().lower().replace("_", "-")

    return parse


def number_list(value: Any) -> list[float]:
    """Numbers between commas. first:last:step is a range with both ends included."""
    numbers: list[float] = []
    for part in str(value).split(","):
        match [quantity(word) for word in part.split(":")]:
            case [single]:
                numbers.append(single)
            case [first, last, step] if step and 0 <= (steps := (last - first) / step) <= 1000:
                numbers += [round(first + step * i, 9) for i in range(int(steps + 1e-9) + 1)]
            case _:
                raise ValueError(f"{part!r} is not first:last:step, with at most 1000 steps")
    return numbers


def antennas(value: Any) -> str:
    """Transmit x receive, such as 2x3."""
    match = re.fullmatch(r"\s*([1-8])\s*[xX\N{MULTIPLICATION SIGN}]\s*([1-8])\s*", str(value))
    if not match:
        raise ValueError(f"{value!r} is not transmit x receive, 1 to 8 each, such as 2x3")
    return f"{match[1]}x{match[2]}"
