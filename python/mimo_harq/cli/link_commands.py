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
from ..config.radio import RadioConfig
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
from ..flowgraphs.tunnel import RETURN_ADDRESS, Tunnel
from ..flowgraphs.watching import Watcher
from ..link.results import RunResult
from ..link.statistics import LinkStatistics
from ..recordings.sigmf_files import Recording, open_recording
from .logs import channel_log_option, log_option, loggers
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_SETTINGS,
    LINK_SETTINGS,
    RADIO_SETTINGS,
    Decorator,
    Parsed,
    build,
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


_tun_option = click.option(
    "--tun", metavar="NAME", help="Carry the IP packets of this TUN device, in place of a file."
)
_return_option = click.option(
    "--return-address",
    default=RETURN_ADDRESS,
    show_default=True,
    metavar="ADDRESS",
    help="The transmitter's ZMQ socket for IP packets that go the other way.",
)


def _timeout_option(default: float) -> Decorator:
    about = "Give up after this many seconds without progress; 0 waits for ever."
    kind = Parsed(Number(0, 1e9), "seconds")
    return click.option("--timeout", type=kind, default=default, show_default=True, help=about)


def _address_option(flag: str, default: str, about: str) -> Decorator:
    return click.option(flag, default=default, show_default=True, metavar="ADDRESS", help=about)


def _settings(options: dict[str, Any]) -> tuple[LinkConfig, ChannelConfig]:
    """`implied` holds what the other options say of the link, where no setting does."""
    return configure(
        {"users": len(options.get("input", ())) or 1}
        | options.get("implied", {})
        | setting_values(options)
    )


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
    link, channel = _settings(options)
    radio = RadioConfig() if options.get("replay") else build(RadioConfig, setting_values(options))
    if not radio.device and (radio.freq or radio.rx_device):
        raise click.UsageError("name the radio with --device, such as --device type=b200")
    with progress_bar(total) as bar, loggers(options, link) as followers:

        def show(payload_bytes: int, statistics: LinkStatistics) -> None:
            note = f"{payload_bytes / 1e6:.2f} MB, {statistics.retransmissions} retransmissions"
            bar.show(statistics.frames if options.get("frames") else payload_bytes, note)

        # A tunnel outlives its peer.
        watcher = Watcher(0 if options.get("tun") else options["timeout"], show)
        yield Transfer(link, channel, watcher, radio, followers)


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
@log_option
@channel_log_option
@setting_options(CHANNEL_SETTINGS + LINK_SETTINGS + RADIO_SETTINGS)
def loopback(**options: Any) -> None:
    """Run the whole link: both ends and a channel, over ZMQ or through a USRP."""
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
@_tun_option
@_return_option
@log_option
@setting_options(
    [n for n in FEEDBACK_SETTINGS + LINK_SETTINGS + RADIO_SETTINGS if not n.startswith("rx_")]
)
def tx(**options: Any) -> None:
    """Run the transmitter."""
    link, channel = _settings(options)
    if not options["tun"]:
        sources, total = _sources(options, link, channel.seed)
    elif options["input"] or options["frames"] or link.users > 1:
        raise click.UsageError("--tun serves one user, in place of --input or --frames")
    else:
        sources, total = [Tunnel(options["tun"]).start_sending(options["return_address"])], None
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
@click.option("--record", type=Path, metavar="NAME", help="Save all antennas' samples as SigMF.")
@click.option(
    "--replay",
    type=Path,
    multiple=True,
    metavar="FILE",
    help="Decode a SigMF recording or raw complex floats: one file, or one for each antenna.",
)
@_tun_option
@_return_option
@log_option
@channel_log_option
@setting_options(
    [
        n
        for n in CHANNEL_SETTINGS + LINK_SETTINGS + RADIO_SETTINGS
        if n not in ("tx_port", "rx_device")
    ]
)
def rx(**options: Any) -> None:
    """Run the receiver. Of the channel's settings, a virtual USRP takes all, ZMQ the feedback's."""
    samples: str | Recording = options["samples_in"]
    if options["replay"]:
        if options["record"] or options["device"]:
            raise click.UsageError("--replay goes with neither --record nor --device")
        samples = open_recording(options["replay"])
        options["implied"] = samples.settings
    if options["tun"] and options["output"]:
        raise click.UsageError("give either --tun or --output")
    with _outputs(options, 1) as outputs, _transfer(options, None) as transfer:
        output = outputs[0] if outputs else None
        if options["tun"]:
            output = Tunnel(options["tun"])
            output.start_returning(options["return_address"])
        result = transfer.receive(
            output,
            options["user"],
            samples,
            options["feedback"],
            options["record"],
            whole=not options["tun"],
        )
    _report(result, options)


@click.command()
@_address_option("--samples-in", TX_SAMPLES_ADDRESS, "Connect here for the transmitter's samples.")
@_address_option("--samples-out", RX_SAMPLES_ADDRESS, "Bind here, for the receiver.")
@_verbose_option
@setting_options(
    [name for name in CHANNEL_SETTINGS if name not in FEEDBACK_SETTINGS]
    + ["seed", "antennas", "rate", "amplitude", "fft_size", "cyclic_prefix", "symbols", "guard"]
)
def channel(**options: Any) -> None:
    """Run a simulated channel between tx and rx, until the transmitter finishes."""
    link, channel = _settings(options)
    graph = LinkGraph("channel", link)
    graph.relay(channel, options["samples_in"], options["samples_out"])
    with contextlib.suppress(KeyboardInterrupt), running(graph) as ended:
        ended().wait()
