# SPDX-License-Identifier: GPL-3.0-or-later
"""loopback, tx, rx and channel."""

import contextlib
import re
from pathlib import Path
from typing import Any

import click

from ..blocks.feedback import FEEDBACK_ADDRESS
from ..blocks.signal_path import RX_SAMPLES_ADDRESS, TX_SAMPLES_ADDRESS
from ..config.link import WAVEFORM_SETTINGS
from ..config.parsing import Integer, Number, OneOf
from ..flowgraphs.air_loopback import loopback_over_air
from ..flowgraphs.graphs import LinkGraph
from ..flowgraphs.packet_ports import NetworkDevice
from ..flowgraphs.payload import TrafficCheck
from ..flowgraphs.supervision import running
from ..flowgraphs.tunnel import give_returns, take_returns
from ..flowgraphs.watching import Watcher
from ..link.blind import NO_FEEDBACK, is_blind
from ..recordings.outputs import Output
from ..recordings.sigmf_files import implied_settings
from ..samples.opening import open_recording
from ..samples.reading import SampleReader
from ..samples.recording import Recording, datatype_of
from .help import SectionedCommand
from .link_options import (
    address_option,
    clock_option,
    dashboard_option,
    frames_option,
    input_option,
    key_option,
    link_settings,
    new_transfer,
    open_outputs,
    open_sources,
    output_option,
    record_option,
    report,
    return_option,
    timeout_option,
    tun_option,
    verbose_option,
)
from .logs import channel_log_option, log_option
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_FAULTS,
    LINK_SETTINGS,
    RADIO_SETTINGS,
    Parsed,
    json_option,
    setting_options,
    setting_values,
)


@click.command(cls=SectionedCommand)
@input_option
@output_option
@frames_option
@timeout_option(10)
@json_option
@click.option(
    "--feedback",
    type=Parsed(OneOf(("zmq", "air", NO_FEEDBACK), "feedback"), "name"),
    help="zmq, air, or none to send blind.  [default: zmq]",
)
@clock_option
@record_option
@dashboard_option
@log_option
@channel_log_option
@setting_options(CHANNEL_SETTINGS + LINK_SETTINGS + RADIO_SETTINGS)
def loopback(**options: Any) -> None:
    """Run the whole link: both ends and a channel, over ZMQ or through a USRP."""
    link, channel = link_settings(options)
    options["feedback"] = setting_values(options).get("feedback", "zmq").lower()
    sources, total = open_sources(options, link, channel.seed)
    if options["frames"] and options["output"]:
        raise click.UsageError("--output needs --input; generated traffic is only checked")
    with open_outputs(options, link.users) as outputs, new_transfer(options, total) as transfer:
        frames, blind = options["frames"], is_blind(options["feedback"])
        unkept = [TrafficCheck(channel.seed) if frames else Output() for _ in sources]
        if options["feedback"] != "air":
            result = transfer.loopback(sources, outputs or unkept, frames, options["record"], blind)
        elif transfer.radio.device or options["record"] or options["dashboard"]:
            raise click.UsageError(
                "--feedback air takes no --device, --record or --dashboard; use mimo-harq node"
            )
        else:
            result = loopback_over_air(transfer, sources, (outputs or unkept)[0], frames)
    report(result, options)


def _waveform_file(options: dict[str, Any]) -> Path | None:
    names = options["samples_out"]
    if all("://" in name for name in names):
        return None
    if re.fullmatch(r"[\w.*-]+:\d+", names[0]):
        raise click.UsageError(f"{names[0]} is no address; write tcp://{names[0]}")
    answered = not is_blind(options["feedback"]) and options["feedback"] != FEEDBACK_ADDRESS
    if len(names) > 1 or answered or options["device"] or options["tun"]:
        raise click.UsageError("a file of samples goes with no other output, and with no feedback")
    options["feedback"], options["clock"] = NO_FEEDBACK, "auto"
    return Path(names[0])


@click.command(cls=SectionedCommand)
@input_option
@frames_option
@click.option(
    "--samples-out",
    multiple=True,
    default=[TX_SAMPLES_ADDRESS],
    show_default=True,
    metavar="ADDRESS",
    help="Bind here, once for each receiver. Or a file: SigMF, or raw by a suffix such as .sc16.",
)
@address_option("--feedback", FEEDBACK_ADDRESS, "Bind here, and take reports; none sends blind.")
@clock_option
@timeout_option(60)
@verbose_option
@json_option
@tun_option
@return_option
@key_option
@log_option
@setting_options(
    [*FEEDBACK_FAULTS, "seed", *LINK_SETTINGS]
    + [name for name in RADIO_SETTINGS if not name.startswith("rx_")]
)
def tx(**options: Any) -> None:
    """Run the transmitter."""
    options["waveform"] = _waveform_file(options)
    link, channel = link_settings(options)
    if not options["tun"]:
        sources, total = open_sources(options, link, channel.seed)
    elif options["input"] or options["frames"] or link.users > 1:
        raise click.UsageError("--tun serves one user, in place of --input or --frames")
    else:
        port = options["port"] = NetworkDevice("tun", options["tun"])
        take_returns(port, options["return_address"], options["key_file"])
        sources, total = [port.start_queue(link._queue_limit_s)], None
    with new_transfer(options, total) as transfer:
        if options["waveform"]:
            result = transfer.write(sources, options["frames"], options["waveform"])
        else:
            addresses = options["samples_out"], options["feedback"]
            result = transfer.send(sources, options["frames"], *addresses)
    report(result, options, unseen="detector")


def _replayed(options: dict[str, Any]) -> Recording:
    """Also takes the link's settings from it."""
    recording = open_recording(options["replay"], options["sample_format"])
    options["implied"] = implied_settings(recording)
    recording.rate = options["sample_rate"] or recording.rate
    try:
        link = link_settings(options)[0]
        if recording.contents:
            SampleReader(recording, link.rx_antennas, link.rate)
    except ValueError as error:
        foreign = recording.contents and not recording.settings
        raise ValueError(f"{error}; it holds {recording.contents}" if foreign else error) from None
    return recording


@click.command(cls=SectionedCommand)
@output_option
@click.option(
    "--user", type=Parsed(Integer(0, 15), "number"), default=0, help="Which of the users this is."
)
@address_option("--samples-in", RX_SAMPLES_ADDRESS, "Connect here for samples.")
@address_option("--feedback", FEEDBACK_ADDRESS, "Connect here, and send reports; or none.")
@timeout_option(60)
@verbose_option
@json_option
@record_option
@dashboard_option
@click.option(
    "--replay",
    type=Path,
    multiple=True,
    metavar="FILE",
    help="Decode SigMF, .npy or raw samples: one file, or one for each antenna.",
)
@click.option(
    "--sample-format",
    type=Parsed(datatype_of, "name"),
    help="Of a raw file: cf32, sc16, cs8, cu8 or a SigMF datatype.  [default: by its suffix]",
)
@click.option(
    "--sample-rate",
    type=Parsed(Number(1e3, 1e10), "number"),
    help="Of the file, if that is not the link's --rate.",
)
@tun_option
@return_option
@key_option
@log_option
@channel_log_option
@setting_options(
    [
        n
        for n in CHANNEL_SETTINGS + LINK_SETTINGS + RADIO_SETTINGS
        if n not in ("tx_port", "tx_stages", "rx_device")
    ]
)
def rx(**options: Any) -> None:
    """Run the receiver. Of the channel's settings, a virtual USRP takes all, ZMQ the feedback's."""
    samples: str | Recording = options["samples_in"]
    if options["replay"]:
        if options["record"] or options["device"]:
            raise click.UsageError("--replay goes with neither --record nor --device")
        samples = _replayed(options)
    if options["tun"] and options["output"]:
        raise click.UsageError("give either --tun or --output")
    with open_outputs(options, 1) as outputs, new_transfer(options, None) as transfer:
        output = outputs[0] if outputs else None
        if options["tun"]:
            output = options["port"] = NetworkDevice("tun", options["tun"])
            give_returns(output, options["return_address"], options["key_file"])
        result = transfer.receive(
            output,
            options["user"],
            samples,
            options["feedback"],
            options["record"],
            whole=not options["tun"],
        )
    report(result, options, unseen="scheme")


@click.command(cls=SectionedCommand)
@address_option("--samples-in", TX_SAMPLES_ADDRESS, "Connect here for the transmitter's samples.")
@address_option("--samples-out", RX_SAMPLES_ADDRESS, "Bind here, for the receiver.")
@timeout_option(60)
@verbose_option
@setting_options(
    [name for name in CHANNEL_SETTINGS if name not in FEEDBACK_FAULTS]
    + ["antennas", "rate", *WAVEFORM_SETTINGS]
)
def channel(**options: Any) -> None:
    """Run a simulated channel between tx and rx, until the transmitter finishes."""
    link, channel = link_settings(options)
    graph = LinkGraph("channel", link)
    samples_passed = graph.relay(channel, options["samples_in"], options["samples_out"])
    with contextlib.suppress(KeyboardInterrupt), running(graph):
        Watcher(options["timeout"]).follow_channel(graph.drained, samples_passed)
