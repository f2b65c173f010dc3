# SPDX-License-Identifier: GPL-3.0-or-later
"""Finished runs on disk, so that an interrupted sweep can go on."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from functools import cache
from pathlib import Path

from ..version import __version__
from .meter import Tally
from .runs import Point

FORMAT_VERSION = 1
_FIRST_LINE = json.dumps({"format": "mimo-harq checkpoint", "version": FORMAT_VERSION})


def _file_digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


class Checkpoint:
    """A line of JSON for each run. With no path, it keeps nothing."""

    def __init__(self, path: Path | None) -> None:
        self.remembers = False
        """Whether runs of this process are kept in memory too, for a later sweep to build on."""
        self._path = path
        self._tallies: dict[str, Tally] = {}
        # Read once, as the workers' schemes are.
        self._digest = cache(_file_digest)
        if path is None:
            return
        with path.open("a+", encoding="utf-8-sig", errors="replace") as file:
            file.seek(0)
            first = file.readline(200)
            if first and first.strip() != _FIRST_LINE:
                raise ValueError(f"{path} is not a checkpoint of version {FORMAT_VERSION}")
            for line in file:
                self._read(line)
        if not first:
            self._append(_FIRST_LINE)

    def expect(self, points: Iterable[Point]) -> None:
        """Takes note of their files as they are now."""
        for point in points if self._path else ():
            self._key(point)

    def get(self, run: Point) -> Tally | None:
        return self._tallies.get(self._key(run)) if self._tallies else None

    def put(self, run: Point, tally: Tally) -> None:
        if self.remembers:
            self._tallies[self._key(run)] = tally
        if self._path:
            # The line break comes first, which also ends a line that a crash cut short.
            self._append("\n" + json.dumps({"run": self._key(run), **vars(tally)}))

    def _key(self, run: Point) -> str:
        """Of everything that fixes a run's result, the content of its files included."""
        digest = hashlib.sha256(json.dumps([__version__, asdict(run)], sort_keys=True).encode())
        for path in run.files():
            digest.update(self._digest(path))
        return digest.hexdigest()

    def _append(self, text: str) -> None:
        assert self._path
        with self._path.open("a", encoding="utf-8") as file:
            file.write(text)

    def _read(self, line: str) -> None:
        try:
            stored = json.loads(line)
            tally = Tally(
                [Counter({name: int(n) for name, n in b.items()}) for b in stored["batches"]]
            )
            for name, counts in stored["histograms"].items():
                tally.histograms[name].update({int(value): int(n) for value, n in counts.items()})
            self._tallies[stored["run"]] = tally
        except (ValueError, KeyError, TypeError, AttributeError):
            pass  # That run is made again.
