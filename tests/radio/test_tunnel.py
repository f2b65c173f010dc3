# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import json
import subprocess
from pathlib import Path

import pytest
from support.command import command_line, finish, started
from support.radio import device, needs_namespaces

pytestmark = [
    needs_namespaces,
    pytest.mark.skipif(not Path("/dev/net/tun").exists(), reason="no TUN"),
]


@contextlib.contextmanager
def host(address, arguments):
    """Runs one end in a namespace of its own, and gives the prefix that enters it."""
    setup = (
        f"ip tuntap add air0 mode tun && ip addr add {address}/24 dev air0 && ip link set air0 up"
    )
    command = ["unshare", "-n", "sh", "-c", f'{setup} && exec "$@"', "sh", *command_line(arguments)]
    with started(command) as process:
        while b"Running" not in (line := process.stderr.readline()):
            assert line
        yield ["nsenter", "-t", str(process.pid), "-n"]
        process.terminate()
        process.wait()


def test_ping_and_tcp_cross_between_two_namespaces(tmp_path):
    common = (
        f"--tun air0 --verbose --freq 2.45G --rate 3.84M --device {device(speed=0.5)}",
        f"--feedback ipc://{tmp_path}/feedback --return-address ipc://{tmp_path}/return",
    )
    with host("10.9.0.2", ("rx", *common)) as far, host("10.9.0.1", ("tx", *common)) as near:
        for source, target in ((near, "10.9.0.2"), (far, "10.9.0.1")):
            subprocess.run(
                [*source, "ping", "-c", "3", "-i", "0.1", "-w", "60", target], check=True
            )
        with started([*far, "iperf3", "--server", "--one-off", "--forceflush"]) as server:
            while b"listening" not in (line := server.stdout.readline()):
                assert line
            with started(
                [*near, "iperf3", "--client", "10.9.0.2", "--bytes", "1M", "--json"]
            ) as client:
                assert json.loads(finish(client))["end"]["sum_received"]["bytes"] > 300_000
