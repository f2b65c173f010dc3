# SPDX-License-Identifier: GPL-3.0-or-later
"""node."""

import contextlib
from typing import Any

import click

from .._core import MAX_PDU_BYTES
from ..blocks.transceiver import ROLES
from ..duplex.envelope import SEAL_BYTES
from ..flowgraphs.node import NodeRun
from ..flowgraphs.packet_ports import NetworkDevice, PacketPort, UdpPorts
from .file_conflicts import piped_flags
from .help import SectionedCommand
from .link_options import (
    dashboard_option,
    input_option,
    key_option,
    link_settings,
    new_transfer,
    open_outputs,
    open_sources,
    output_option,
    timeout_option,
    tun_option,
    verbose_option,
)
from .logs import log_option
from .options import (
    CHANNEL_SETTINGS,
    FEEDBACK_FAULTS,
    LINK_SETTINGS,
    RADIO_SETTINGS,
    Parsed,
    json_option,
    setting_options,
)
from .terminal import console, print_json


def _open_port(options: dict[str, Any]) -> PacketPort | None:
    udp = options["udp_in"] or options["udp_out"]
    if (
        sum(map(bool, (options["input"] or options["output"], options["tun"], options["tap"], udp)))
        != 1
    ):
        raise click.UsageError(
            "give one of: --input or --output; --tun; --tap; --udp-in or --udp-out"
        )
    largest = MAX_PDU_BYTES - SEAL_BYTES * bool(options["key_file"])
    if udp:
        return UdpPorts(options["udp_in"], options["udp_out"], largest)
    kind = "tun" if options["tun"] else "tap"
    return NetworkDevice(kind, options[kind], largest) if options[kind] else None


@click.command(cls=SectionedCommand)
@click.option("--role", type=Parsed(ROLES, "name"), required=True, help="leader or follower.")
@input_option
@output_option
@tun_option
@click.option("--tap", metavar="NAME", help="Carry the Ethernet frames of this TAP device.")
@click.option("--udp-in", metavar="[HOST:]PORT", help="Carry the datagrams that arrive here.")
@click.option("--udp-out", metavar="[HOST:]PORT", help="Send the other node's datagrams there.")
@key_option
@timeout_option(60)
@verbose_option
@json_option
@dashboard_option
@log_option
@setting_options(
    [
        *(n for n in CHANNEL_SETTINGS if n not in (*FEEDBACK_FAULTS, "reverse_snr")),
        *LINK_SETTINGS,
        *RADIO_SETTINGS,
    ]
)
def node(**options: Any) -> None:
    """Run one end of a two-way link, which needs nothing but the radios."""
    link, channel = link_settings(options)
    port = options["port"] = _open_port(options)
    sources, _ = (
        open_sources(options | {"frames": None}, link, channel.seed)
        if options["input"]
        else ([], None)
    )
    with open_outputs(options, 1) as outputs, new_transfer(options, None) as transfer:
        source = port.start_queue(link._queue_limit_s) if port else next(iter(sources), None)
        run = NodeRun(transfer, options["role"], source, port or next(iter(outputs), None), port)
        # That is how a node that carries packets is ended.
        with contextlib.suppress(*[KeyboardInterrupt] * bool(port)):
            run.run()
    result = run.as_json()
    if options["as_json"]:
        print_json(result)
        return
    show = console(stderr=bool(piped_flags(options))).print
    show(
        "Sent {sent_bytes:,} bytes, received {received_bytes:,}, "
        "and dropped {dropped_packets:,} packets".format(**result)
    )
    show("Radio: " + ", ".join(f"{name} {value:g}" for name, value in result["radio"].items()))
