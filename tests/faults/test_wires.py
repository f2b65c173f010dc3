# SPDX-License-Identifier: GPL-3.0-or-later
"""The wired way back, and TUN devices."""

import contextlib
import os
import socket
import subprocess
import time
from pathlib import Path

import pytest
import zmq
from gnuradio.mimo_harq.feedback import sockets
from gnuradio.mimo_harq.feedback.keys import write_new_key
from gnuradio.mimo_harq.feedback.sockets import open_socket
from gnuradio.mimo_harq.flowgraphs.packet_ports import NetworkDevice
from gnuradio.mimo_harq.flowgraphs.supervision import wait_until
from support.command import addresses, background, finish, random_file, started
from support.radio import isolated, needs_namespaces, no_network

needs_tun = pytest.mark.skipif(not Path("/dev/net/tun").exists(), reason="no TUN")


def gets_through(sender, receiver, tries=600):
    for _ in range(tries):
        with contextlib.suppress(zmq.Again):
            sender.send(b"report", zmq.NOBLOCK)
        with contextlib.suppress(zmq.Again):
            return receiver.recv() == b"report"
    return False


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


def test_a_peer_that_goes_silent_without_closing_is_given_up(monkeypatch):
    monkeypatch.setattr(sockets, "_HEARTBEAT_MS", 50)
    monkeypatch.setattr(sockets, "_SILENCE_MS", 200)
    with (
        open_socket(zmq.PULL, "tcp://127.0.0.1:*", True) as real,
        socket.create_server(("127.0.0.1", 0)) as door,
    ):
        door.settimeout(30)
        with open_socket(zmq.PUSH, f"tcp://127.0.0.1:{door.getsockname()[1]}", False):
            near, far = (
                door.accept()[0],
                socket.create_connection(("127.0.0.1", int(real.last_endpoint.split(b":")[-1]))),
            )
            # The handshake is relayed, up to the first heartbeat. Then the host vanishes.
            seen = b""
            while b"PING" not in seen:
                for source, sink in (near, far), (far, near):
                    with contextlib.suppress(BlockingIOError):
                        sink.sendall(data := source.recv(999, socket.MSG_DONTWAIT))
                        seen += data
            assert door.accept()[0].fileno() != near.fileno()


def test_a_start_without_the_key_does_not_deafen_the_peer(tmp_path):
    write_new_key(key := tmp_path / "key")
    [address] = addresses(1)
    with open_socket(zmq.PUSH, address, False, str(key)) as receiver_end:
        with open_socket(zmq.PULL, address, True) as keyless:
            refusals = keyless.get_monitor_socket(zmq.EVENT_DISCONNECTED)
            assert refusals.poll(30_000)
            assert not gets_through(receiver_end, keyless, 3)
        for _ in range(600):
            with (
                contextlib.suppress(ValueError),
                open_socket(zmq.PULL, address, True, str(key)) as corrected,
            ):
                assert gets_through(receiver_end, corrected)
                return
            time.sleep(0.05)
    pytest.fail("the address stayed in use")


@needs_namespaces
@pytest.mark.parametrize("host", ["[::1]", "localhost"])
def test_ipv6_and_host_names(tmp_path, host):
    sent = random_file(tmp_path, 20_000)
    with no_network():
        ip("link set lo up")
        if host == "[::1]" and b"::1" not in subprocess.check_output(["ip", "address"]):
            pytest.skip("no IPv6")
        samples, feedback = f"tcp://{host}:5601", f"--feedback tcp://{host}:5603"
        with (
            background(f"rx --samples-in {samples} {feedback} --output", tmp_path / "out") as rx,
            background(f"tx --samples-out {samples} {feedback} --input", sent) as tx,
        ):
            finish(tx)
            finish(rx)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@needs_namespaces
@needs_tun
@pytest.mark.parametrize("end", ["tx", "rx"])
def test_a_deleted_device_ends_the_command_with_one_line(end):
    command = isolated(f"{end} --tun air0 --verbose")
    command[4] = f"ip tuntap add air0 mode tun && {command[4]}"
    with started(command, bufsize=0) as process:
        assert b"Running" in process.stderr.readline()
        subprocess.run(
            ["nsenter", "-t", str(process.pid), "-n", "ip", "link", "del", "air0"], check=True
        )
        assert (
            finish(process, 1)
            == "mimo-harq: cannot read the TUN device air0: it has been deleted\n"
        )


@needs_namespaces
@needs_tun
def test_faults_of_a_device_are_named_and_the_largest_packet_passes():
    with no_network():
        with pytest.raises(ValueError, match="there is none; make it first"):
            NetworkDevice("tun", "air0")
        ip("tuntap add air0 mode tun")
        ip("link set air0 mtu 65535 up")
        ip("address add 10.9.0.1/24 dev air0")
        with pytest.raises(ValueError, match="another kind of device"):
            NetworkDevice("tap", "air0")
        queue = NetworkDevice("tun", "air0").start_queue(60)
        with pytest.raises(ValueError, match="another program has it open"):
            NetworkDevice("tun", "air0")
        with socket.socket(type=socket.SOCK_DGRAM) as own:
            own.sendto(os.urandom(65507), ("10.9.0.2", 9))
        assert wait_until(lambda: len(queue.pull() or b"") == 65535, 30)
        ip("tuntap add air1 mode tap")
        ip("link set air1 mtu 65521")
        with pytest.raises(ValueError, match="air1 mtu 65518"):
            NetworkDevice("tap", "air1")
        ip("link del air0")
