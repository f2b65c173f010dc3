# SPDX-License-Identifier: GPL-3.0-or-later
"""A PDU's metadata across the link, as JSON before its bytes. docs/formats.md has the layout."""

import contextlib
import json
from collections.abc import Callable
from typing import Any

import pmt

from .. import _core

MAX_METADATA_BYTES = 1024
_MARK = b"MHM1"
_LENGTH_BYTES = 2
_DEEPEST = 4
_MOST_SYMBOLS = 1 << 16
_MOST_WARNINGS = 16


def _to_json(value: Any, depth: int = 0) -> Any:
    """Raises TypeError for what cannot cross."""
    if pmt.is_null(value):
        return None
    if pmt.is_bool(value) or pmt.is_symbol(value) or pmt.is_integer(value) or pmt.is_real(value):
        return pmt.to_python(value)
    if pmt.is_uint64(value):
        return {"uint64": pmt.to_uint64(value)}
    if pmt.is_complex(value):
        return {"complex": [pmt.to_complex(value).real, pmt.to_complex(value).imag]}
    if pmt.is_tuple(value) and depth < _DEEPEST:
        return [_to_json(pmt.tuple_ref(value, i), depth + 1) for i in range(pmt.length(value))]
    raise TypeError


def _entries(metadata: Any) -> list[tuple[Any, Any]]:
    entries = []
    while pmt.is_pair(metadata) and pmt.is_pair(pmt.car(metadata)):
        entries.append((pmt.caar(metadata), pmt.cdar(metadata)))
        metadata = pmt.cdr(metadata)
    return entries[::-1]


class MetadataWriter:
    """Says once for each key what it leaves out."""

    def __init__(self, carries: bool, warn: Callable[[str], None]) -> None:
        self._carries = carries
        self._warn = warn
        self._warned: set[str] = set()

    def wrap(self, message: Any, pdu: bytes) -> bytes:
        if not self._carries:
            if not self._warned and any(
                str(key) != "user" for key, _ in _entries(pmt.car(message))
            ):
                self._drop("all", "set Metadata at both ends to carry it")
            return pdu
        carried: dict[str, Any] = {}
        text = b"{}"
        for key, value in _entries(pmt.car(message)):
            try:
                wider = carried | {pmt.symbol_to_string(key): _to_json(value)}
            except (TypeError, ValueError):
                self._drop(repr(str(key)), "only numbers, booleans, text and tuples of those cross")
                continue
            longer = json.dumps(wider, separators=(",", ":")).encode()
            if len(longer) > MAX_METADATA_BYTES:
                self._drop(repr(str(key)), f"at most {MAX_METADATA_BYTES} bytes cross")
            else:
                carried, text = wider, longer
        return _MARK + len(text).to_bytes(_LENGTH_BYTES) + text + pdu

    def _drop(self, what: str, reason: str) -> None:
        if what not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(what)
            self._warn(f"PDU metadata is dropped ({what}): {reason}")


class MetadataReader:
    def __init__(self) -> None:
        self._symbols: set[str] = set()

    def unwrap(self, data: bytes) -> Any:
        """As a PDU message. Bytes that do not start with metadata come as they are."""
        start = len(_MARK) + _LENGTH_BYTES
        length = int.from_bytes(data[len(_MARK) : start])
        if not data.startswith(_MARK) or length > MAX_METADATA_BYTES:
            return _core.to_pdu(data)
        try:
            entries = json.loads(data[start : start + length]).items()
        except (ValueError, AttributeError, RecursionError):
            return _core.to_pdu(data)
        metadata = pmt.make_dict()
        for key, value in entries:
            with contextlib.suppress(TypeError, ValueError, OverflowError, RuntimeError):
                metadata = pmt.dict_add(metadata, self._to_pmt(key), self._to_pmt(value))
        return pmt.cons(metadata, pmt.cdr(_core.to_pdu(data[start + length :])))

    def _to_pmt(self, value: Any, depth: int = 0) -> Any:
        match value:
            # GNU Radio never frees a symbol.
            case str() if value in self._symbols or len(self._symbols) < _MOST_SYMBOLS:
                self._symbols.add(value)
                return pmt.intern(value)
            case None | bool() | int() | float():
                return pmt.to_pmt(value)
            case {"uint64": int(number)}:
                return pmt.from_uint64(number)
            case {"complex": [float(real), float(imaginary)]}:
                return pmt.from_complex(complex(real, imaginary))
            case list() if depth < _DEEPEST:
                vector = pmt.make_vector(len(value), pmt.PMT_NIL)
                for i, each in enumerate(value):
                    pmt.vector_set(vector, i, self._to_pmt(each, depth + 1))
                return pmt.to_tuple(vector)
        raise TypeError
