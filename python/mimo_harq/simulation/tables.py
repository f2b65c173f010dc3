# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as flat rows: to CSV and pandas, and back from the files that hold them."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..config.file import read_text
from ..link.results import FORMAT_VERSION
from ..optional import need
from .results import RATIOS, SimulationResult

Row = dict[str, Any]
Results = Iterable[SimulationResult] | str | Path

_MAX_BYTES = 1 << 28
_FORMULA_STARTS = tuple("=+-@\t\r")


def _flatten(result: Row) -> Row:
    row = dict(result)
    swept = {
        "snr_db" if name == "snr" else name: value for name, value in row.pop("sweep", {}).items()
    }
    target = row.pop("target", None) or {}
    for key, interval in row.pop("intervals", {}).items():
        row[f"{key}_low"], row[f"{key}_high"] = interval or (None, None)
    # After the columns that every table has, for readers that count them.
    row |= {f"target_{key}": value for key, value in target.items()}
    return (
        row
        | {name: value for name, value in swept.items() if name not in row}
        | ({"swept": " ".join(swept)} if swept else {})
    )


def rows_of(results: Results) -> list[Row]:
    if not isinstance(results, str | Path):
        return [_flatten(result.as_json()) for result in results]
    try:
        rows = _parse(read_text(Path(results), _MAX_BYTES).lstrip())
        for number, row in enumerate(rows, 1):
            if row["version"] != FORMAT_VERSION:
                raise ValueError(
                    f"version is {row['version']}; this release reads {FORMAT_VERSION}"
                )
            for key in ("snr_db", *RATIOS):
                if isinstance(row.get(key), str):
                    raise ValueError(f"{key} of result {number} is {row[key]!r}, not a number")
        if not rows or not all("goodput_bps" in row for row in rows):
            raise KeyError("goodput_bps")
        return rows
    except (
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        csv.Error,
        json.JSONDecodeError,
    ):
        raise ValueError(f"{results} does not hold whole results, as JSON Lines or CSV") from None
    except ValueError as error:
        raise ValueError(f"{results}: {error}") from None


def _parse(text: str) -> list[Row]:
    if text.startswith("{"):
        return [_flatten(json.loads(line)) for line in text.split("\n") if line.strip()]
    separator = max(",;\t", key=text.partition("\n")[0].count)
    heading, *lines = csv.reader(
        io.StringIO(text or " "), delimiter=separator, skipinitialspace=True
    )
    keys = [key.strip() for key in heading]
    if "version" not in keys:
        keys = [key.lower() for key in keys]
    return [
        {key: _from_cell(line[index], separator) for index, key in enumerate(keys)}
        for line in lines
        if "".join(line).strip()
    ]


def _from_cell(cell: str, separator: str) -> Any:
    if cell.isdecimal():
        return int(cell)
    try:
        return float(cell.replace(",", ".") if separator == ";" else cell)
    except ValueError:
        return cell[cell[:1] == "'" and cell[1:].startswith(_FORMULA_STARTS) :] or None


def _to_cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(f"{number:.6g}" for number in value)
    # A spreadsheet would take such a file name for a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def as_csv(results: Sequence[SimulationResult]) -> bytes:
    rows, text = rows_of(results), io.StringIO()
    writer = csv.DictWriter(text, rows[0])
    writer.writeheader()
    writer.writerows({key: _to_cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue().encode(errors="replace")


def to_dataframe(results: Results) -> Any:
    """A pandas DataFrame with a row for each result, and a column for each key and swept setting.

    `results` are from simulate(), or the name of a JSON Lines or CSV file of them.
    """
    return need("pandas", "python3-pandas").DataFrame(rows_of(results))
