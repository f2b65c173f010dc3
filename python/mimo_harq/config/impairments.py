# SPDX-License-Identifier: GPL-3.0-or-later
"""How interferers, front-end faults and taps are written: kind:value:value, joined by +."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .parsing import Number, OneOf, Seconds


class Term(NamedTuple):
    kind: str
    values: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Terms:
    """As a parser it checks the text and keeps it. terms() gives the values."""

    kinds: Mapping[str, Mapping[str, Callable[[Any], Any]]]

    def __call__(self, value: Any) -> str:
        text = " + ".join(map(str, value)) if isinstance(value, list | tuple) else str(value or "")
        return text.strip() if self.terms(text) else "none"

    @property
    def forms(self) -> str:
        return ", ".join(map(self._form, self.kinds))

    def terms(self, text: str) -> list[Term]:
        if text.strip().lower() in ("", "none"):
            return []
        # A sign, or a + in a file's name, does not start a term.
        parts = re.split(rf"\s\+\s|\+(?=\s*(?:{'|'.join(self.kinds)})(?::|\s*(?:\+|$)))", text)
        return [self._term(part.strip()) for part in parts]

    def _form(self, kind: str) -> str:
        return ":".join((kind, *self.kinds[kind]))

    def _term(self, text: str) -> Term:
        name, colon, rest = text.partition(":")
        kind = OneOf(self.kinds, "kind")(name)
        parsers = self.kinds[kind].values()
        words = rest.split(":", len(parsers) - 1) if colon else []
        if len(words) != len(parsers):
            raise ValueError(f"{text!r} is not {self._form(kind)}")
        return Term(kind, tuple(parse(word) for parse, word in zip(parsers, words, strict=True)))


_LEVEL, _HZ, _TIME = Number(-60, 60), Number(-1.25e8, 1.25e8), Seconds(1e-8, 0.1)
INTERFERERS = Terms(
    {
        "tone": {"DB": _LEVEL, "HZ": _HZ},
        "band": {"DB": _LEVEL, "LOW": _HZ, "HIGH": _HZ},
        "bursts": {"DB": _LEVEL, "LENGTH": _TIME, "PERIOD": _TIME},
        "recording": {"DB": _LEVEL, "FILE": str},
    }
)
FAULTS = Terms(
    {
        "image": {"DBC": Number(-100, -3)},
        "mirror": {},
        "phase-noise": {"LINEWIDTH": Number(0, 1e4)},
        "gain-steps": {"DB": Number(-40, 40), "INTERVAL": Seconds(1e-6, 5)},
    }
)
