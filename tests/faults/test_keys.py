# SPDX-License-Identifier: GPL-3.0-or-later
import socket
import subprocess

import pytest
import zmq
import zmq.auth
from gnuradio.mimo_harq.feedback.keys import read_key, write_new_key
from gnuradio.mimo_harq.feedback.sockets import open_socket
from support.command import addresses, background, error_line, finish, random_file, run
from support.radio import isolated, needs_namespaces
from zmq.utils.monitor import recv_monitor_message

HANDSHAKES = (
    zmq.EVENT_HANDSHAKE_SUCCEEDED
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


@pytest.fixture
def key(tmp_path):
    write_new_key(tmp_path / "link key")
    return tmp_path / "link key"


def test_keygen_writes_a_private_zmq_certificate_and_replaces_none(tmp_path):
    run("keygen", path := tmp_path / "clé")
    first = read_key(path)
    assert path.stat().st_mode & 0o077 == 0
    assert zmq.auth.load_certificate(path) == first
    assert "File exists" in error_line("keygen", path)
    assert read_key(path) == first


def test_zmqs_own_certificates_are_read(tmp_path):
    public, secret = zmq.auth.create_certificates(tmp_path, "link")
    assert read_key(tmp_path / secret) == zmq.auth.load_certificate(secret)
    with pytest.raises(ValueError, match="needs one secret-key"):
        read_key(tmp_path / public)


def test_a_file_crosses_with_a_key(tmp_path, key):
    sent, (samples, feedback) = random_file(tmp_path, 100_000), addresses(2)
    shared = f"--feedback {feedback} --key-file", key
    with (
        background("tx --input", sent, f"--samples-out {samples}", *shared) as tx,
        background("rx --output", tmp_path / "out", f"--samples-in {samples}", *shared) as rx,
    ):
        finish(tx)
        finish(rx)
    assert (tmp_path / "out").read_bytes() == sent.read_bytes()


@pytest.mark.parametrize("knows", ["nothing", "the public key", "the pair"])
def test_only_a_client_with_the_pair_is_admitted(key, knows):
    with (
        open_socket(zmq.PULL, "tcp://127.0.0.1:*", True, str(key)) as server,
        server.get_monitor_socket(HANDSHAKES) as events,
        zmq.Context.instance().socket(zmq.PUSH) as client,
    ):
        client.linger, own = 0, read_key(key)
        if knows != "nothing":
            pair = own if knows == "the pair" else zmq.curve_keypair()
            client.curve_serverkey, client.curve_publickey, client.curve_secretkey = own[0], *pair
        client.connect(server.last_endpoint)
        admitted = recv_monitor_message(events)["event"] == zmq.EVENT_HANDSHAKE_SUCCEEDED
        server.disable_monitor()
    assert admitted == (knows == "the pair")


def test_a_report_is_not_readable_on_the_wire(key):
    with (
        open_socket(zmq.PULL, "tcp://127.0.0.1:*", True, str(key)) as server,
        socket.create_server(("127.0.0.1", 0)) as relay,
        open_socket(
            zmq.PUSH, f"tcp://127.0.0.1:{relay.getsockname()[1]}", False, str(key)
        ) as client,
        relay.accept()[0] as near,
        socket.create_connection(("127.0.0.1", int(server.last_endpoint.split(b":")[2]))) as far,
    ):
        client.send(b"a plain report")
        seen, poller = b"", zmq.Poller()
        peers = {near.fileno(): (near, far), far.fileno(): (far, near)}
        for each in (server, *peers):
            poller.register(each, zmq.POLLIN)
        while server not in (ready := dict(poller.poll())):
            for source, sink in map(peers.get, ready):
                sink.sendall(data := source.recv(4096))
                seen += data
        assert server.recv() == b"a plain report"
    assert b"CURVE" in seen
    assert b"plain" not in seen


@needs_namespaces
@pytest.mark.parametrize(
    ("host", "keyed", "warned"),
    [("*", False, True), ("*", True, False), ("127.0.0.1", False, False)],
)
def test_binding_beyond_loopback_without_a_key_warns(key, host, keyed, warned):
    options = (
        f"tx --frames 9 --timeout 0.1 --feedback tcp://{host}:5603",
        *["--key-file", key] * keyed,
    )
    lines = subprocess.run(isolated(*options), capture_output=True, text=True).stderr.splitlines()
    assert ["keygen" in line for line in lines] == [True] * warned + [False]
