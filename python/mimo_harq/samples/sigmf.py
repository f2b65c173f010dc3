# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: pairs of files, archives and collections.

The SigMF library is not used here: it reads an archive whole into memory, and Debian lacks it.
"""

import json
import math
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from ..config.file import decode_text
from .recording import Dataset, Recording, part_type, quoted

FORMAT_VERSION = 1
PAIR_SUFFIXES = (".sigmf-meta", ".sigmf-data")
_MAX_METADATA_BYTES = 1 << 26

Opener = Callable[[], IO[bytes]]


def sigmf_paths(path: Path) -> tuple[Path, Path]:
    """The metadata and data files, from either of them or from their common name."""
    name = path.stem if path.suffix in (*PAIR_SUFFIXES, ".sigmf") else path.name
    meta, data = (path.with_name(name + suffix) for suffix in PAIR_SUFFIXES)
    return meta, data


def companions(path: Path) -> list[Path]:
    """The files that are read if `path` names a pair."""
    meta, data = sigmf_paths(path)
    return [meta, data] if meta.is_file() else []


@contextmanager
def _faults_of(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path}: not SigMF metadata ({type(error).__name__}: {error})") from None
    except (tarfile.TarError, zipfile.BadZipFile, EOFError) as error:
        raise ValueError(f"{path}: not a whole SigMF archive ({error})") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _load(opener: Opener) -> Any:
    with opener() as file:
        return json.loads(decode_text(file, _MAX_METADATA_BYTES))


def open_pair(meta: Path) -> Recording:
    with _faults_of(meta):
        document = _load(lambda: meta.open("rb"))
        name = Path(document["global"].get("core:dataset", sigmf_paths(meta)[1].name)).name
        data = meta.with_name(name)
        return _recording(document, str(data), lambda: data.open("rb"), lambda: data.stat().st_size)


def open_collection(path: Path) -> list[Recording]:
    with _faults_of(path):
        streams = _load(lambda: path.open("rb"))["collection"]["core:streams"]
        names = [Path(each["name"] if isinstance(each, dict) else each[0]).name for each in streams]
        if not names:
            raise ValueError("the collection is empty")
    return [open_pair(sigmf_paths(path.with_name(name))[0]) for name in names]


def open_archive(path: Path) -> list[Recording]:
    """Its recordings in the order of their names. Nothing is unpacked to the disk."""
    with _faults_of(path):
        members, recordings = _members(path), []
        for name in sorted(name for name in members if name.endswith(PAIR_SUFFIXES[0])):
            # macOS packs a file's attributes under such a name.
            if Path(name).name.startswith("._"):
                continue
            if (data := name.removesuffix("meta") + "data") not in members:
                raise ValueError(f"it lacks {quoted(data)}")
            opener, size = members[data]
            recordings.append(
                _recording(_load(members[name][0]), str(path), opener, partial(int, size))
            )
        if not recordings:
            raise ValueError("the archive holds no .sigmf-meta file")
        return recordings


def _members(path: Path) -> dict[str, tuple[Opener, int]]:
    def from_tar(member: tarfile.TarInfo) -> Any:
        return tarfile.open(path).extractfile(member)

    def from_zip(member: zipfile.ZipInfo) -> IO[bytes]:
        with zipfile.ZipFile(path) as archive:
            return archive.open(member)

    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            return {m.filename: (partial(from_zip, m), m.file_size) for m in zipped.infolist()}
    with tarfile.open(path) as tar:
        return {m.name: (partial(from_tar, m), m.size) for m in tar if m.isfile()}


def _recording(
    document: dict[str, Any], name: str, opener: Opener, size: Callable[[], int]
) -> Recording:
    facts = document["global"]
    datatype, contents = facts["core:datatype"], _contents(document)
    if datatype.startswith("r"):
        raise ValueError(f"its samples are real, and a radio's are complex; it holds {contents}")
    if facts.get("core:metadata_only"):
        raise ValueError(f"it is only the description of {contents}")
    versions = {each["name"]: each["version"] for each in facts.get("core:extensions", [])}
    if (version := versions.get("mimo_harq", "")) and version.split(".")[0] != str(FORMAT_VERSION):
        raise ValueError(f"its version is {version}; this release reads {FORMAT_VERSION}")
    rate = float(facts["core:sample_rate"]) if "core:sample_rate" in facts else None
    channels, parts = int(facts.get("core:num_channels", 1)), part_type(datatype)
    if channels < 1 or not (rate is None or 0 < rate < math.inf):
        raise ValueError("core:num_channels and core:sample_rate must be above 0")
    offset = int(facts.get("core:offset", 0))
    captures = {
        max(int(each["core:sample_start"]) - offset, 0): each
        for each in document.get("captures", [])
    }
    captures = dict(sorted(captures.items()))
    end = size() - int(facts.get("core:trailing_bytes", 0))
    extents = _extents(captures, 2 * channels * parts.itemsize, end)
    return Recording(
        [Dataset(name, opener, parts, channels, extents)],
        rate,
        _gaps(captures, ours=bool(version)),
        dict(facts.get("mimo_harq:link", {})),
        contents,
    )


def _extents(captures: dict[int, Any], sample_bytes: int, end: int) -> list[tuple[int, int]]:
    extents, first, skipped = [], 0, 0
    for start, capture in captures.items():
        if (header := int(capture.get("core:header_bytes", 0))) > 0:
            extents.append((first, min(start * sample_bytes + skipped, end)))
            skipped += header
            first = start * sample_bytes + skipped
    return [*extents, (first, end)]


def _gaps(captures: dict[int, Any], ours: bool) -> list[int]:
    """Others' captures follow on unless core:global_index jumps. Ours begin only after a loss."""
    gaps, lost = [], 0
    for start, capture in captures.items():
        before, lost = lost, int(capture.get("core:global_index", start + lost)) - start
        if start > 0 and (ours or lost != before):
            gaps.append(start)
    return gaps


def _contents(document: dict[str, Any]) -> str:
    facts = document["global"]
    text = f"{quoted(facts['core:datatype'])} samples"
    text += f" on {int(facts.get('core:num_channels', 1))} channel(s)"
    if isinstance(rate := facts.get("core:sample_rate"), int | float):
        text += f" at {rate / 1e6:g} MS/s"
    tuned = [each.get("core:frequency") for each in document.get("captures", [])]
    if tuned and isinstance(tuned[0], int | float):
        text += f" around {tuned[0] / 1e6:g} MHz"
    if description := facts.get("core:description"):
        text += f", described as {quoted(description)}"
    labels = (each.get("core:label") for each in document.get("annotations", []))
    if names := dict.fromkeys(str(label) for label in labels if label):
        text += f", with the labels {quoted(', '.join(names))}"
    return text
