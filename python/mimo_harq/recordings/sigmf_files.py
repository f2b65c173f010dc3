# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of samples: SigMF, and GNU Radio's raw files."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..config.file import read_text
from ..link_config import LinkConfig

FORMAT_VERSION = 1
SAMPLE_TYPES = {"cf32_le": "<f4", "ci16_le": "<i2"}
_SUFFIXES = (".sigmf-meta", ".sigmf-data")
_MAX_METADATA_BYTES = 1 << 26


def sigmf_paths(path: Path) -> tuple[Path, Path]:
    """The metadata and data files, from either of them or from their common name."""
    name = path.stem if path.suffix in _SUFFIXES else path.name
    meta, data = (path.with_name(name + suffix) for suffix in _SUFFIXES)
    return meta, data


def _harmless(settings: dict[str, Any]) -> dict[str, Any]:
    """The link's settings but for the scheme, which a receiver does not need, and any program."""
    names = LinkConfig.__dataclass_fields__.keys() - {"scheme", "options"}
    return {
        name: value
        for name, value in settings.items()
        if name in names and not str(value).lower().endswith((".py", ".so"))
    }


def metadata(link: LinkConfig, gaps: Sequence[int], frequency_hz: float) -> bytes:
    """A new capture segment starts wherever samples were lost."""
    tuned = {"core:frequency": frequency_hz} if frequency_hz else {}
    document = {
        "global": {
            "core:version": "1.0.0",
            "core:datatype": "cf32_le",
            "core:sample_rate": link.rate,
            "core:num_channels": link.rx_antennas,
            "core:recorder": "gr-mimo-harq",
            "core:extensions": [
                {"name": "mimo_harq", "version": f"{FORMAT_VERSION}.0.0", "optional": True}
            ],
            "mimo_harq:link": _harmless(asdict(link)),
        },
        "captures": [{"core:sample_start": start, **tuned} for start in (0, *gaps)],
        "annotations": [],
    }
    return json.dumps(document, indent=1).encode()


@dataclass
class Recording:
    files: list[Path]
    """One with the antennas interleaved, or one for each."""
    sample_type: str = "cf32_le"
    channels: int | None = None
    gaps: list[int] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """What it says of the link."""


def open_recording(paths: Sequence[Path]) -> Recording:
    meta, data = sigmf_paths(paths[0])
    if len(paths) > 1 or (paths[0].suffix not in _SUFFIXES and not meta.exists()):
        return Recording(list(paths))
    try:
        return _read_metadata(json.loads(read_text(meta, _MAX_METADATA_BYTES)), data)
    except (KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{meta}: not SigMF metadata ({type(error).__name__}: {error})") from None
    except ValueError as error:
        raise ValueError(f"{meta}: {error}") from None


def _read_metadata(document: dict[str, Any], data: Path) -> Recording:
    facts, captures = document["global"], document.get("captures", [])
    if facts["core:datatype"] not in SAMPLE_TYPES:
        raise ValueError(
            f"its samples are {facts['core:datatype']}, not {' or '.join(SAMPLE_TYPES)}"
        )
    if "core:dataset" in facts or any(capture.get("core:header_bytes") for capture in captures):
        raise ValueError("it describes a non-conforming dataset")
    for extension in facts.get("core:extensions", []):
        if extension["name"] == "mimo_harq" and extension["version"].split(".")[0] != str(
            FORMAT_VERSION
        ):
            raise ValueError(
                f"its version is {extension['version']}; this release reads {FORMAT_VERSION}"
            )
    settings = _harmless(facts.get("mimo_harq:link", {}))
    if "core:sample_rate" in facts:
        settings["rate"] = facts["core:sample_rate"]
    starts = {
        int(capture["core:sample_start"]) - int(facts.get("core:offset", 0)) for capture in captures
    }
    gaps = sorted(start for start in starts if start > 0)
    return Recording(
        [data], facts["core:datatype"], int(facts.get("core:num_channels", 1)), gaps, settings
    )
