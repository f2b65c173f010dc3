# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what people type into values. Each parser raises ValueError with one plain line."""

import difflib
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9}
_QUANTITY = re.compile(r"(.*?)\s*([kKMGg]?)(?:[Hh][Zz]|[Ss](?:/s|ps))?")
_FRACTIONS = {"": 1.0, "m": 1e-3, "u": 1e-6, "\N{MICRO SIGN}": 1e-6, "n": 1e-9}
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
class Seconds(Number):
    """A time, perhaps written as 1.5m, 100us or 300 ns."""

    def __call__(self, value: Any) -> float:
        match = re.fullmatch(rf"(.*?)\s*([{''.join(_FRACTIONS)}]?)s?", str(value).strip(), re.S)
        assert match
        try:
            seconds = float(f"{float(match[1]) * _FRACTIONS[match[2]]:.12g}")
        except ValueError:
            raise ValueError(f"{value!r} is not a time such as 0.001, 1ms or 300ns") from None
        if not self.lowest <= seconds <= self.highest:
            raise ValueError(f"{value} is not between {self.lowest:g} and {self.highest:g} s")
        return seconds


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


@dataclass(frozen=True)
class ZeroIsAuto:
    """A number whose 0 leaves the choice to the link, and may be written "auto"."""

    number: Number | Integer

    def __call__(self, value: Any) -> float:
        return self.number(0 if str(value).strip().lower() == "auto" else value)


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


def plain_name(value: Any) -> str:
    return str(value).strip().lower().replace("_", "-")


@dataclass(frozen=True)
class OneOf:
    """A name in any letter case, with - or _."""

    names: Collection[str]
    kind: str
    aliases: tuple[tuple[str, str], ...] = ()
    """Names of an earlier release, each with the one that it stands for."""

    def __call__(self, value: Any) -> str:
        wanted = dict(self.aliases).get(plain_name(value), plain_name(value))
        for name in self.names:
            if plain_name(name) == wanted:
                return name
        raise unknown(self.kind, str(value), self.names)


@dataclass(frozen=True)
class NameOrFile:
    """A name, or a path with that suffix, which is kept as it is."""

    suffix: str | tuple[str, ...]
    names: OneOf | None = None

    def __call__(self, value: Any) -> str:
        text = str(value)
        if text.lower().endswith(self.suffix):
            return text
        return self.names(text) if self.names else plain_name(text)


class OptionValues(dict[str, Any]):
    """Options of schemes as they were given, by NAME or SCHEME.NAME. It must not be changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))


def option_values(value: Any) -> OptionValues:
    """From a mapping, in which a scheme's name may stand for a mapping of its own."""
    if not isinstance(value, Mapping):
        raise ValueError(f"{value!r} is not a table of names and values")
    values = OptionValues()
    for key, given in value.items():
        scheme, _, name = str(key).strip().rpartition(".")
        if isinstance(given, Mapping):
            values |= option_values({f"{key}.{inner}": each for inner, each in given.items()})
        else:
            values[f"{plain_name(scheme)}." * bool(scheme) + name.lower().replace("-", "_")] = given
    return values


def assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise ValueError(f"{text!r} is not NAME=VALUE")
    return name.strip(), value.strip()


def number_list(value: Any, number: Callable[[str], float] = quantity) -> list[float]:
    """Numbers between commas. first:last:step is a range with both ends included."""
    numbers: list[float] = []
    for part in str(value).split(","):
        match [number(word) for word in part.split(":")]:
            case [single]:
                numbers.append(single)
            case [first, last, step] if step and 0 <= (steps := (last - first) / step) <= 1000:
                numbers += [round(first + step * i, 12) for i in range(int(steps + 1e-9) + 1)]
            case _:
                raise ValueError(f"{part!r} is not first:last:step, with at most 1000 steps")
    return numbers


def antennas(value: Any) -> str:
    """Transmit x receive, such as 2x3."""
    match = re.fullmatch(r"\s*([1-8])\s*[xX\N{MULTIPLICATION SIGN}]\s*([1-8])\s*", str(value))
    if not match:
        raise ValueError(f"{value!r} is not transmit x receive, 1 to 8 each, such as 2x3")
    return f"{match[1]}x{match[2]}"
