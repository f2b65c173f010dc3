# SPDX-License-Identifier: GPL-3.0-or-later
"""loopback, tx, rx and channel."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import click

from ..blocks.feedback import FEEDBACK_ADDRESS
from ..blocks.signal_path import RX_SAMPLES_ADDRESS, TX_SAMPLES_ADDRESS
from ..config.channel import ChannelConfig
from ..config.link import LinkConfig
from ..config.parsing import Integer, Number
from ..delivery.sources import IteratorSource, PduSource, generated_pdus
from ..flowgraphs.graphs import LinkGraph
from ..flowgraphs.payload import (
    Output,
    StreamOutput,
    TrafficCheck,
    TransferError,
    open_source,
    output_file,
)
from ..flowgraphs.supervision import running
from ..flowgraphs.transfers import Transfer
from ..link.results import RunResult
from ..link.statistics import LinkStatistics
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_SETTINGS,
    LINK_SETTINGS,
    Decorator,
    Parsed,
    configure,
    json_option,
    setting_options,
    setting_values,
)
from .terminal import print_json, print_summary, progress_bar

_PIPE = "-"

_input_option = click.option(
    "--input",
    multiple=True,
    metavar="FILE",
    help="The file to send; - for a pipe. Once for each user.",
)
_output_option = click.option(
    "--output", multiple=True, metavar="FILE", help="Where it goes; - for a pipe."
)
_frames_option = click.option(
    "--frames",
    type=Parsed(Integer(1, 10**12), "number"),
    help="Send this many frames of generated traffic, in place of a file.",
)


_verbose_option = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=lambda _context, _option, on: logging.basicConfig(
        level="INFO" if on else "WARNING", format="%(message)s"
    ),
    help="Say when the flowgraph is running.",
)


def _timeout_option(default: float) -> Decorator:
    about = "Give up after this many seconds without progress; 0 waits for ever."
    kind = Parsed(Number(0, 1e9), "seconds")
    return click.option("--timeout", type=kind, default=default, show_default=True, help=about)


def _address_option(flag: str, default: str, about: str) -> Decorator:
    return click.option(flag, default=default, show_default=True, metavar="ADDRESS", help=about)


def _settings(options: dict[str, Any]) -> tuple[LinkConfig, ChannelConfig]:
    return configure({"users": len(options.get("input", ())) or 1} | setting_values(options))


def _open_input(name: str) -> BinaryIO:
    return sys.stdin.buffer if name == _PIPE else Path(name).open("rb")


def _sources(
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
def _outputs(options: dict[str, Any], count: int) -> Iterator[list[Output]]:
    """None at all, or `count`."""
    names = options["output"]
    if _PIPE in names and options["as_json"]:
        raise click.UsageError("--json and --output - cannot share standard output")
    if len({Path(name).resolve() for name in names}) != len(names) or len(names) not in (0, count):
        raise click.UsageError(f"give --output {count} time(s), each with a file of its own")
    with contextlib.ExitStack() as stack:
        yield [
            StreamOutput(sys.stdout.buffer, "standard output")
            if name == _PIPE
            else stack.enter_context(output_file(Path(name)))
            for name in names
        ]


@contextlib.contextmanager
def _transfer(options: dict[str, Any], total: int | None) -> Iterator[Transfer]:
    with progress_bar(total) as bar:

        def show(payload_bytes: int, statistics: LinkStatistics) -> None:
            note = f"{payload_bytes / 1e6:.2f} MB, {statistics.retransmissions} retransmissions"
            bar.show(statistics.frames if options.get("frames") else payload_bytes, note)

        yield Transfer(*_settings(options), options["timeout"], show)


def _report(result: RunResult, options: dict[str, Any]) -> None:
    if options["as_json"]:
        print_json(result.as_json())
    else:
        print_summary(result, stderr=_PIPE in options.get("output", ()))
    if failures := [user.failure for user in result.users if user.failure]:
        raise TransferError("; ".join(failures))


@click.command()
@_input_option
@_output_option
@_frames_option
@_timeout_option(10)
@json_option
@setting_options(CHANNEL_SETTINGS + LINK_SETTINGS)
def loopback(**options: Any) -> None:
    """Run the whole link: both ends and a channel, with samples and feedback over ZMQ."""
    link, channel = _settings(options)
    sources, total = _sources(options, link, channel.seed)
    if options["frames"] and options["output"]:
        raise click.UsageError("--output needs --input; generated traffic is only checked")
    with _outputs(options, link.users) as outputs, _transfer(options, total) as transfer:
        unkept = [TrafficCheck(channel.seed) if options["frames"] else Output() for _ in sources]
        result = transfer.loopback(sources, outputs or unkept, options["frames"])
    _report(result, options)


@click.command()
@_input_option
@_frames_option
@click.option(
    "--samples-out",
    multiple=True,
    default=[TX_SAMPLES_ADDRESS],
    show_default=True,
    metavar="ADDRESS",
    help="Bind here, and send samples. Once for each receiver.",
)
@_address_option("--feedback", FEEDBACK_ADDRESS, "Bind here, and take reports.")
@_timeout_option(60)
@_verbose_option
@json_option
@setting_options(FEEDBACK_SETTINGS + LINK_SETTINGS)
def tx(**options: Any) -> None:
    """Run the transmitter."""
    link, channel = _settings(options)
    sources, total = _sources(options, link, channel.seed)
    with _transfer(options, total) as transfer:
        result = transfer.send(
            sources, options["frames"], options["samples_out"], options["feedback"]
        )
    _report(result, options)


@click.command()
@_output_option
@click.option(
    "--user", type=Parsed(Integer(0, 15), "number"), default=0, help="Which of the users this is."
)
@_address_option("--samples-in", RX_SAMPLES_ADDRESS, "Connect here for samples.")
@_address_option("--feedback", FEEDBACK_ADDRESS, "Connect here, and send reports.")
@_timeout_option(60)
@_verbose_option
@json_option
@setting_options(FEEDBACK_SETTINGS + LINK_SETTINGS)
def rx(**options: Any) -> None:
    """Run the receiver."""
    with _outputs(options, 1) as outputs, _transfer(options, None) as transfer:
        result = transfer.receive(
            outputs[0] if outputs else None,
            options["user"],
            options["samples_in"],
            options["feedback"],
        )
    _report(result, options)


@click.command()
@_address_option("--samples-in", TX_SAMPLES_ADDRESS, "Connect here for the transmitter's samples.")
@_address_option("--samples-out", RX_SAMPLES_ADDRESS, "Bind here, for the receiver.")
@_verbose_option
@setting_options(
    [name for name in CHANNEL_SETTINGS if name not in FEEDBACK_SETTINGS]
    + ["seed", "antennas", "rate", "amplitude", "fft_size", "cyclic_prefix", "symbols"]
)
def channel(**options: Any) -> None:
    """Run a simulated channel between tx and rx, until the transmitter finishes."""
    link, channel = _settings(options)
    graph = LinkGraph("channel", link)
    graph.relay(channel, options["samples_in"], options["samples_out"])
    with contextlib.suppress(KeyboardInterrupt), running(graph) as ended:
        ended.wait()
