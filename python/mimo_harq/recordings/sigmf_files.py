# SPDX-License-Identifier: GPL-3.0-or-later
"""The SigMF metadata of our own recordings. docs/mimo_harq.sigmf-ext.md defines the extension."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import Any

from ..link_config import LinkConfig
from ..samples.recording import Recording
from ..samples.sigmf import FORMAT_VERSION

_MOST_ITERATIONS = 64


def _harmless(settings: dict[str, Any]) -> dict[str, Any]:
    """The link's settings but for the scheme, the host's threads, and any program."""
    names = LinkConfig.__dataclass_fields__.keys() - {"scheme", "options", "threads"}
    return {
        name: value
        for name, value in settings.items()
        if name in names and not str(value).lower().endswith((".py", ".so"))
    }


def _migrated(settings: dict[str, Any]) -> dict[str, Any]:
    """The first release, which had no `rejection`, left blocks no margin against its own receiver.

    So its recordings get the receiver that is most like that one, and more iterations.
    """
    iterations = settings.get("iterations")
    if "rejection" in settings or not isinstance(iterations, int):
        return settings
    return settings | {"rejection": False, "iterations": min(4 * iterations, _MOST_ITERATIONS)}


def implied_settings(recording: Recording) -> dict[str, Any]:
    """A recording that does not name the link's rate is taken to have been made at it."""
    rate = {"rate": recording.rate} if recording.rate else {}
    return rate | _migrated(_harmless(recording.settings))


def metadata(
    link: LinkConfig,
    starts: Sequence[tuple[int, int]],
    frequency_hz: float,
    began: datetime,
    datatype: str,
) -> bytes:
    """A new capture segment starts wherever samples were lost.

    `starts` has each one's place in the file, and in the radio's stream. `began` is in UTC.
    """
    tuned = {"core:frequency": frequency_hz} if frequency_hz else {}
    document = {
        "global": {
            "core:version": "1.0.0",
            "core:datatype": datatype,
            "core:sample_rate": link.rate,
            "core:num_channels": link.rx_antennas,
            "core:recorder": "gr-mimo-harq",
            "core:extensions": [
                {"name": "mimo_harq", "version": f"{FORMAT_VERSION}.0.0", "optional": True}
            ],
            "mimo_harq:link": _harmless(asdict(link)),
        },
        "captures": [
            {
                "core:sample_start": start,
                "core:global_index": index,
                "core:datetime": f"{began + timedelta(seconds=index / link.rate):%Y-%m-%dT%T.%fZ}",
                **tuned,
            }
            for start, index in starts
        ],
        "annotations": [],
    }
    return json.dumps(document, indent=1).encode()
