# SPDX-License-Identifier: GPL-3.0-or-later
"""Two nodes that share nothing but the virtual air."""

import contextlib
import json
import socket
import subprocess
from pathlib import Path

import pytest
from support.command import command_line, finish, random_file, run, started
from support.grc import compile_example
from support.radio import device, isolated, needs_namespaces, no_network

pytestmark = needs_namespaces
RADIO = "--rate 1.92M --snr 20 --timeout 60 --json --device"


@pytest.mark.parametrize(
    ("leader", "follower", "driver"),
    [
        ("--freq 2.45G --key-file key", "--freq 2.45002G --key-file key", "type="),
        (
            "--freq 2.45G --rx-freq 2.4G --antennas 1x2",
            "--freq 2.4G --rx-freq 2.45G --antennas 1x2",
            "driver=",
        ),
    ],
    ids=["turns, a key and a frequency error", "two frequencies through soapy"],
)
def test_files_cross_both_ways(tmp_path, leader, follower, driver):
    run("keygen", tmp_path / "key")
    radio = device(speed=0.5).replace("type=", driver)
    down, up = (random_file(tmp_path, 30_000, name) for name in ("down", "up"))
    with (
        started(
            isolated("node --role follower --input up --output got-down", follower, RADIO, radio),
            cwd=tmp_path,
        ) as far,
        started(
            isolated("node --role leader --input down --output got-up", leader, RADIO, radio),
            cwd=tmp_path,
        ) as near,
    ):
        finish(near)
        shift_hz = json.loads(finish(far))["radio"]["shift_hz"]
    assert [(tmp_path / f"got-{path.name}").read_bytes() for path in (down, up)] == [
        down.read_bytes(),
        up.read_bytes(),
    ]
    assert shift_hz == pytest.approx(-20e3 if "key" in leader else 0, abs=800)


@contextlib.contextmanager
def host(kind, address, *arguments):
    setup = f"ip tuntap add air0 mode {kind} && ip addr add {address}/24 dev air0"
    setup += " && ip link set air0 up"
    node = command_line((f"node --{kind} air0 --verbose --freq 2.45G", *arguments))
    with started(["unshare", "-n", "sh", "-c", f'{setup} && exec "$@"', "sh", *node]) as process:
        while b"Running" not in (line := process.stderr.readline()):
            assert line
        yield ["nsenter", "-t", str(process.pid), "-n"]
        process.terminate()
        assert "dropped_packets" in json.loads(finish(process))


@pytest.mark.skipif(not Path("/dev/net/tun").exists(), reason="no TUN")
def test_full_ethernet_frames_cross_and_do_so_again_after_a_restart():
    radio = RADIO, device(speed=0.5, model="b210")
    with host("tap", "10.9.0.2", "--role follower", *radio) as far:
        for _ in range(2):
            with host("tap", "10.9.0.1", "--role leader", *radio) as near:
                for source, target in ((near, "10.9.0.2"), (far, "10.9.0.1")):
                    subprocess.run(
                        [*source, *f"ping -c 3 -i 0.1 -s 1472 -M do -w 60 {target}".split()],
                        check=True,
                    )


def test_the_example_carries_udp_to_a_node_and_back(tmp_path):
    radio = device(speed=0.5)
    example = [*compile_example("two_way", tmp_path, device={"value": radio}), "--freq", "2.45G"]
    echo = command_line(
        ("node --role follower --udp-out 5702 --udp-in 5702 --freq 2.45G", RADIO, radio)
    )
    with no_network():
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        with socket.socket(type=socket.SOCK_DGRAM) as own, started(example), started(echo):
            own.bind(("127.0.0.1", 5701))
            own.settimeout(0.2)
            for _ in range(300):
                own.sendto(b"there and back", ("127.0.0.1", 5700))
                with contextlib.suppress(TimeoutError):
                    assert own.recv(99) == b"there and back"
                    return
    pytest.fail("nothing came back")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"--udp-in 5700 --device {device().replace('type', 'driver')}", "give --rx-freq"),
        (f"--udp-in 99999 --device {device()}", "neither PORT nor HOST:PORT"),
        (f"--udp-in 5700 --tun air0 --device {device()}", "give one of"),
        (f"--udp-in 5700 --period 2 --device {device()}", "at least 4"),
    ],
    ids=range(4),
)
def test_refusals(options, cause):
    with started(isolated("node --role leader --freq 2.45G", options)) as process:
        [line] = finish(process, 2).splitlines()
    assert cause in line
