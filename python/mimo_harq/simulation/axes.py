# SPDX-License-Identifier: GPL-3.0-or-later
"""From what is to be swept to the points of a sweep."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..config.channel import ChannelConfig
from ..config.parsing import Seconds, number_list, option_values, quantity, unknown
from ..config.settings import parse_field
from ..link_config import LinkConfig
from ..schemes.options import declared_options
from ..schemes.registry import check_options, find_scheme
from .runs import Method, Point

Sweep = Mapping[str, Any] | Mapping[tuple[str, ...], Any] | Mapping[str | tuple[str, ...], Any]
Axis = list[dict[str, Any]]

_MOST_POINTS = 100_000
_PARTS = {"link": LinkConfig, "channel": ChannelConfig, "method": Method}
_FIELDS = {
    field.name: (part, field)
    for part, kind in _PARTS.items()
    for field in dataclasses.fields(kind)
    if field.name != "options"
}
_RANGE = re.compile(r"[-+.\d\s\N{MINUS SIGN}][^:]*(:[^:]*)+")


def _listed(name: str, given: Any) -> list[Any]:
    """Text is read as on the command line."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [each.item() if isinstance(each, np.generic) else each for each in given]
    parse = _FIELDS[name][1].metadata["parse"] if name in _FIELDS else None
    number = parse if isinstance(parse, Seconds) else quantity
    words = [word.strip() for word in str(given).split(",")]
    values: list[Any] = []
    for word in words:
        if _RANGE.fullmatch(word):
            values += number_list(word, number)
        else:
            values.append(word)
    return values


def _checked(name: str, value: Any) -> Any:
    if name in _FIELDS:
        return parse_field(_FIELDS[name][1], value)
    try:
        return (
            quantity(value)
            if isinstance(value, str) and re.fullmatch(r"[-+.\de]+", value)
            else value
        )
    except ValueError:
        return value


def _axis(key: str | tuple[str, ...], given: Any) -> Axis:
    """Names that are joined by / move together."""
    names = [
        next(iter(option_values({name: 0})))
        for name in (key.split("/") if isinstance(key, str) else key)
    ]
    axis = []
    for value in _listed("/".join(names), given):
        values = (
            [value]
            if len(names) == 1
            else value.split("/")
            if isinstance(value, str)
            else np.atleast_1d(np.array(value, object))
        )
        if len(values) != len(names):
            raise ValueError(f"{'/'.join(names)}: {value!r} is not {len(names)} values joined by /")
        axis.append({name: _checked(name, each) for name, each in zip(names, values, strict=True)})
    if not axis:
        raise ValueError(f"{'/'.join(names)}: the list is empty")
    return axis


def _point(base: Point, values: dict[str, Any], swept: Iterable[str]) -> Point:
    changes: dict[str, dict[str, Any]] = {part: {} for part in _PARTS}
    options = {
        key: value
        for key, value in base.link.options.items()
        if key.rpartition(".")[2] not in values
    }
    for name, value in values.items():
        if name in _FIELDS:
            changes[_FIELDS[name][0]][name] = value
        else:
            options[name] = int(value) if isinstance(value, float) and value.is_integer() else value
    changes["link"]["options"] = options
    link, channel, method = (replace(getattr(base, part), **changes[part]) for part in _PARTS)
    return Point(link, channel, method, tuple((name, values[name]) for name in swept))


def sweep_points(
    base: Point, snr: Any, schemes: Any, sweep: Iterable[tuple[Any, Any]] = ()
) -> list[Point]:
    """The scheme varies slowest and the SNR fastest. Raises ValueError at once for a point that
    could not run.
    """
    own = [_axis(key, given) for key, given in sweep]
    first = [_axis("scheme", schemes)] if schemes else []
    last = [_axis("snr", snr)] if snr is not None else []
    swept = [name for axis in own for name in axis[0]]
    # What is swept overrides what was given once, as in a file.
    first, last = (
        [axis for axis in axes if not set(axis[0]) & set(swept)] for axes in (first, last)
    )
    if twice := [name for name in swept if swept.count(name) > 1]:
        raise ValueError(f"{twice[0]} is swept twice")
    axes = first + own + last
    if np.prod([float(len(axis)) for axis in axes]) > _MOST_POINTS:
        raise ValueError(f"a sweep has at most {_MOST_POINTS} points")
    points = [
        _point(base, {name: value for each in values for name, value in each.items()}, swept)
        for values in product(*axes)
    ]
    _require_known(swept, points)
    _try_each(points)
    return points


def _require_known(names: Iterable[str], points: list[Point]) -> None:
    schemes = {point.link.scheme for point in points}
    options = {
        name.lower() for each in schemes for name in declared_options(find_scheme(each).Options)
    }
    for name in names:
        if name not in _FIELDS and name.rpartition(".")[2] not in options:
            raise unknown("setting or option", name, [*_FIELDS, *options])


def _try_each(points: list[Point]) -> None:
    alike: dict[str, dict[str, LinkConfig]] = {}
    for point in points:
        others = repr(replace(point.link, scheme="auto"))
        alike.setdefault(others, {})[point.link.scheme] = point.link
    for links in alike.values():
        check_options(list(links.values()))
    distinct = {repr((p.link, replace(p.channel, snr=0, seed=0), p.method)): p for p in points}
    for point in distinct.values():
        loop = point.new_loop()
        if grant := loop.next_grant():
            loop.send(grant)
