# SPDX-License-Identifier: GPL-3.0-or-later
"""--log and --save-channel."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from ..link.receiver import LinkReceiver
from ..link.transmitter import LinkTransmitter
from ..link_config import LinkConfig
from ..recordings.logs import ChannelLog, FrameLog
from ..recordings.outputs import output_file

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
    """What the options ask for. Unless it is empty, it is kept however the run ends."""
    followers: list[Callable[[LinkTransmitter | LinkReceiver], None]] = []
    with contextlib.ExitStack() as stack:
        if path := options["log"]:
            lines = stack.enter_context(output_file(path))
            log = FrameLog(lines.write)
            stack.callback(lambda: lines.commit() if log.lines else None)
            followers.append(log.follow)
        if path := options.get("save_channel"):
            file, estimates = stack.enter_context(output_file(path)), ChannelLog(link)

            def save() -> None:
                if content := estimates.as_npz():
                    file.write(content)
                    file.commit()

            stack.callback(save)
            followers.append(estimates.follow)
        yield followers
