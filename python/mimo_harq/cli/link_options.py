# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the live link's commands, and what they open."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import click

from ..blocks.harq_transmitter import CLOCKS
from ..config.channel import ChannelConfig
from ..config.parsing import Integer, Number
from ..config.radio import RadioConfig
from ..delivery.sources import IteratorSource, PduSource, generated_pdus
from ..errors import TransferError
from ..flowgraphs.payload import open_source
from ..flowgraphs.supervision import raise_failure
from ..flowgraphs.transfers import Transfer
from ..flowgraphs.tunnel import RETURN_ADDRESS
from ..flowgraphs.watching import Watcher
from ..link.blind import is_blind
from ..link.results import RunResult
from ..link.statistics import LinkStatistics
from ..link_config import LinkConfig
from ..recordings.outputs import Output, output_file
from .file_conflicts import piped_flags
from .logs import loggers
from .options import (
    FEEDBACK_FAULTS,
    Decorator,
    Parsed,
    build,
    configure,
    setting_values,
)
from .terminal import print_json, print_summary, progress_bar
from .window import open_window

_PIPE = "-"

input_option = click.option(
    "--input",
    multiple=True,
    metavar="FILE",
    help="The file to send; - for a pipe. Once for each user.",
)
output_option = click.option(
    "--output", multiple=True, metavar="FILE", help="Where it goes; - for a pipe."
)
frames_option = click.option(
    "--frames",
    type=Parsed(Integer(1, 10**12), "number"),
    help="Send this many frames of generated traffic, in place of a file.",
)
record_option = click.option(
    "--record", type=Path, metavar="NAME", help="Save all receive antennas' samples as SigMF."
)
clock_option = click.option(
    "--clock",
    type=Parsed(CLOCKS, "name"),
    default="auto",
    help="lock-step, free-running or timed; by default, as the samples' way needs.",
)
dashboard_option = click.option("--dashboard", is_flag=True, help="Show the link in a window.")
verbose_option = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=lambda _context, _option, on: logging.basicConfig(
        level="INFO" if on else "WARNING", format="%(message)s"
    ),
    help="Say when the flowgraph is running.",
)


tun_option = click.option(
    "--tun", metavar="NAME", help="Carry the IP packets of this TUN device, in place of a file."
)
key_option = click.option(
    "--key-file",
    default="",
    metavar="FILE",
    help="From keygen, the same at both ends: protects the way back, or all between nodes.",
)
return_option = click.option(
    "--return-address",
    default=RETURN_ADDRESS,
    show_default=True,
    metavar="ADDRESS",
    help="The transmitter's ZMQ socket for IP packets that go the other way.",
)


def timeout_option(default: float) -> Decorator:
    about = "Give up after this many seconds without progress; 0 waits for ever."
    kind = Parsed(Number(0, 1e9), "seconds")
    return click.option("--timeout", type=kind, default=default, show_default=True, help=about)


def address_option(flag: str, default: str, about: str) -> Decorator:
    return click.option(flag, default=default, show_default=True, metavar="ADDRESS", help=about)


def link_settings(options: dict[str, Any]) -> tuple[LinkConfig, ChannelConfig]:
    """`implied` holds what the other options say of the link, where no setting does."""
    values = {"users": len(options.get("input", ())) or 1} | options.get("implied", {})
    values |= setting_values(options)
    if "output" not in options:
        # One file may serve both ends, and its faults are the receiver's to make.
        values |= {name: options.get(name) or 0 for name in FEEDBACK_FAULTS}
    # Only a transmitter has the scheme's file, but a mistyped option is still worth a word.
    return configure(values, needs_scheme="input" in options or bool(options.get("scheme")))


def _open_input(name: str) -> BinaryIO:
    return sys.stdin.buffer if name == _PIPE else Path(name).open("rb")


def open_sources(
    options: dict[str, Any], link: LinkConfig, seed: int
) -> tuple[list[PduSource], int | None]:
    """With the total that the progress bar counts to."""
    names = options["input"]
    if bool(names) == bool(options["frames"]):
        raise click.UsageError("give either --input FILE or --frames N")
    if options["frames"]:
        return [IteratorSource(generated_pdus(seed)) for _ in range(link.users)], options["frames"]
    if len(names) != link.users or names.count(_PIPE) > 1:
        raise click.UsageError(f"give one --input for each of {link.users} users, one pipe at most")
    opened = [open_source(_open_input(name)) for name in names]
    return [source for source, _ in opened], sum(size or 0 for _, size in opened) or None


@contextlib.contextmanager
def open_outputs(options: dict[str, Any], count: int) -> Iterator[list[Output]]:
    """None at all, or `count`."""
    names = options["output"]
    if len(names) not in (0, count):
        raise click.UsageError(f"give --output {count} time(s), each with a file of its own")
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(output_file(Path(name))) for name in names]


@contextlib.contextmanager
def new_transfer(options: dict[str, Any], total: int | None) -> Iterator[Transfer]:
    link, channel = link_settings(options)
    radio = RadioConfig() if options.get("replay") else build(RadioConfig, setting_values(options))
    if not radio.device and (radio.freq or radio.rx_device):
        raise click.UsageError("name the radio with --device, such as --device type=b200")
    window = open_window(link) if options.get("dashboard") else None
    with progress_bar(total) as bar, loggers(options, link) as followers:

        def show(payload_bytes: int, statistics: LinkStatistics) -> None:
            note = f"{payload_bytes / 1e6:.2f} MB, {statistics.retransmissions} retransmissions"
            bar.show(statistics.frames if options.get("frames") else payload_bytes, note)
            if window:
                window.attend()
            if port := options.get("port"):
                raise_failure(port)
                # The command runs until it is stopped, so it tells of them as they mount.
                if port.dropped.bit_length() > options.get("told_drops", 0).bit_length():
                    options["told_drops"] = port.dropped
                    logging.getLogger(__name__).info("%d packets dropped so far", port.dropped)

        # A tunnel outlives its peer.
        watcher = Watcher(0 if options.get("tun") else options["timeout"], show)
        extras = options.get("key_file", ""), options.get("clock", "auto"), window and window.block
        yield Transfer(link, channel, watcher, radio, followers, *extras)


def report(result: RunResult, options: dict[str, Any], unseen: str = "") -> None:
    """`unseen` names a setting of the other end, which this one knows only if it was told."""
    result.blind = is_blind(options["feedback"])
    if options["as_json"]:
        untold = {unseen: None} if unseen and unseen not in setting_values(options) else {}
        print_json(result.as_json() | untold)
    else:
        print_summary(result, stderr=bool(piped_flags(options)))
    for line in filter(None, (*result.findings, result.advice)):
        print("mimo-harq:", line, file=sys.stderr)
    if failures := [user.failure for user in result.users if user.failure]:
        raise TransferError("; ".join(failures))
