# SPDX-License-Identifier: GPL-3.0-or-later
"""--log and --save-channel."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from ..config.link import LinkConfig
from ..flowgraphs.payload import output_file
from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter
from ..recordings.logs import ChannelLog, FrameLog

log_option = click.option(
    "--log", type=Path, metavar="FILE", help="Write a line of JSON for each frame."
)
channel_log_option = click.option(
    "--save-channel",
    type=Path,
    metavar="FILE",
    help="Save the channel estimates as .npz, for --channel.",
)


@contextlib.contextmanager
def loggers(
    options: dict[str, Any], link: LinkConfig
) -> Iterator[list[Callable[[LinkTransmitter | LinkReceiver], None]]]:
    """What the options ask for. It is kept even if the run fails or is interrupted."""
    followers: list[Callable[[LinkTransmitter | LinkReceiver], None]] = []
    with contextlib.ExitStack() as stack:
        if path := options["log"]:
            lines = stack.enter_context(output_file(path))
            stack.callback(lines.commit)
            followers.append(FrameLog(lines.write).follow)
        if path := options.get("save_channel"):
            file, estimates = stack.enter_context(output_file(path)), ChannelLog(link)

            def save() -> None:
                if content := estimates.as_npz():
                    file.write(content)
                    file.commit()

            stack.callback(save)
            followers.append(estimates.follow)
        yield followers
