# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import ctypes
import os
import subprocess
from pathlib import Path

import pytest

from .command import command_line

ISOLATED = ["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
"""UHD's discovery must reach no network."""

needs_namespaces = pytest.mark.skipif(
    subprocess.run([*ISOLATED, "true"], capture_output=True).returncode != 0,
    reason="cannot make network namespaces",
)


def device(speed=0.25, **arguments):
    """Slowed, so that a busy host keeps up, and on an air of its own."""
    arguments = {"air": f"test-{os.getpid()}-{os.urandom(4).hex()}", "speed": speed} | arguments
    return ",".join(["type=mimo_harq_virtual", *(f"{k}={v}" for k, v in arguments.items())])


def isolated(*arguments):
    return ISOLATED + command_line(arguments)


@contextlib.contextmanager
def no_network():
    """As `unshare -n`, for this thread and those that it starts."""
    libc, network = ctypes.CDLL(None), 0x40000000
    with Path("/proc/thread-self/ns/net").open() as usual:
        assert libc.unshare(network) == 0
        try:
            yield
        finally:
            assert libc.setns(usual.fileno(), network) == 0
