# SPDX-License-Identifier: GPL-3.0-or-later
"""loopback, tx, rx and channel."""

import contextlib
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..blocks.feedback import FEEDBACK_ADDRESS
from ..blocks.signal_path import RX_SAMPLES_ADDRESS, TX_SAMPLES_ADDRESS
from ..config.parsing import Integer, Number
from ..delivery.sources import IteratorSource, PduSource, generated_pdus
from ..flowgraphs.graphs import ChannelGraph
from ..flowgraphs.payload import (
    Output,
    StreamOutput,
    TrafficCheck,
    TransferError,
    open_output,
    open_source,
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
)
from .terminal import print_json, print_summary, progress_bar

_PIPE = "-"

_input_option = click.option("--input", metavar="FILE", help="The file to send; - for a pipe.")
_output_option = click.option("--output", metavar="FILE", help="Where it goes; - for a pipe.")
_frames_option = click.option(
    "--frames",
    type=Parsed(Integer(1, 10**12), "number"),
    help="Send this many frames of generated traffic, in place of a file.",
)


_verbose_option = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=lambda _context, _option, on: on
    and logging.basicConfig(level="INFO", format="%(message)s"),
    help="Say when the flowgraph is running.",
)


def _timeout_option(default: float) -> Decorator:
    about = "Give up after this many seconds without progress; 0 waits for ever."
    kind = Parsed(Number(0, 1e9), "seconds")
    return click.option("--timeout", type=kind, default=default, show_default=True, help=about)


def _address_option(flag: str, default: str, about: str) -> Decorator:
    return click.option(flag, default=default, show_default=True, metavar="ADDRESS", help=about)


def _source(options: dict[str, Any], seed: int) -> tuple[PduSource, int | None]:
    """With the total that the progress bar counts to."""
    if (options["input"] is None) == (options["frames"] is None):
        raise click.UsageError("give either --input FILE or --frames N")
    if options["frames"]:
        return IteratorSource(generated_pdus(seed)), options["frames"]
    name = options["input"]
    return open_source(sys.stdin.buffer if name == _PIPE else Path(name).open("rb"))


@contextlib.contextmanager
def _output(options: dict[str, Any]) -> Iterator[Output | None]:
    name = options["output"]
    if name == _PIPE and options["as_json"]:
        raise click.UsageError("--json and --output - cannot share standard output")
    if name in (None, _PIPE):
        yield StreamOutput(sys.stdout.buffer, "standard output") if name else None
        return
    output = open_output(Path(name))
    try:
        yield output
    finally:
        output.discard()


@contextlib.contextmanager
def _transfer(options: dict[str, Any], total: int | None) -> Iterator[Transfer]:
    with progress_bar(total) as update:

        def show(payload_bytes: int, statistics: LinkStatistics) -> None:
            note = f"{payload_bytes / 1e6:.2f} MB, {statistics.retransmissions} retransmissions"
            update(statistics.frames if options.get("frames") else payload_bytes, note)

        yield Transfer(*configure(options), options["timeout"], show)


def _report(result: RunResult, options: dict[str, Any]) -> None:
    if options["as_json"]:
        print_json(result.as_json())
    else:
        print_summary(result, stderr=options.get("output") == _PIPE)
    if result.failure:
        raise TransferError(result.failure)


@click.command()
@_input_option
@_output_option
@_frames_option
@_timeout_option(10)
@json_option
@setting_options(CHANNEL_SETTINGS + LINK_SETTINGS)
def loopback(**options: Any) -> None:
    """Run the whole link: both ends and a channel, with samples and feedback over ZMQ."""
    seed = configure(options)[1].seed
    source, total = _source(options, seed)
    if options["frames"] and options["output"]:
        raise click.UsageError("--output needs --input; generated traffic is only checked")
    with _output(options) as output, _transfer(options, total) as transfer:
        sink = output or (TrafficCheck(seed) if options["frames"] else Output())
        result = transfer.loopback(source, sink, options["frames"])
    _report(result, options)


@click.command()
@_input_option
@_frames_option
@_address_option("--samples-out", TX_SAMPLES_ADDRESS, "Bind here, and send samples.")
@_address_option("--feedback", FEEDBACK_ADDRESS, "Bind here, and take reports.")
@_timeout_option(60)
@_verbose_option
@json_option
@setting_options(FEEDBACK_SETTINGS + LINK_SETTINGS)
def tx(**options: Any) -> None:
    """Run the transmitter."""
    source, total = _source(options, configure(options)[1].seed)
    with _transfer(options, total) as transfer:
        result = transfer.send(
            source, options["frames"], options["samples_out"], options["feedback"]
        )
    _report(result, options)


@click.command()
@_output_option
@_address_option("--samples-in", RX_SAMPLES_ADDRESS, "Connect here for samples.")
@_address_option("--feedback", FEEDBACK_ADDRESS, "Connect here, and send reports.")
@_timeout_option(60)
@_verbose_option
@json_option
@setting_options(FEEDBACK_SETTINGS + LINK_SETTINGS)
def rx(**options: Any) -> None:
    """Run the receiver."""
    with _output(options) as output, _transfer(options, None) as transfer:
        result = transfer.receive(output, options["samples_in"], options["feedback"])
    _report(result, options)


@click.command()
@_address_option("--samples-in", TX_SAMPLES_ADDRESS, "Connect here for the transmitter's samples.")
@_address_option("--samples-out", RX_SAMPLES_ADDRESS, "Bind here, for the receiver.")
@_verbose_option
@setting_options(
    [name for name in CHANNEL_SETTINGS if not name.startswith("feedback")]
    + ["antennas", "rate", "amplitude"]
)
def channel(**options: Any) -> None:
    """Run a simulated channel between tx and rx, until the transmitter finishes."""
    graph = ChannelGraph(*configure(options), options["samples_in"], options["samples_out"])
    with contextlib.suppress(KeyboardInterrupt), running(graph) as ended:
        ended.wait()
