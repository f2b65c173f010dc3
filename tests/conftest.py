# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import pytest
from gnuradio.mimo_harq import _core
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

USUAL_TARGET = os.environ.get("MIMO_HARQ_SIMD", _core.simd_targets()[0]).upper()
_core.use_simd_target(USUAL_TARGET)


@pytest.fixture(params=_core.simd_targets())
def simd_target(request):
    """Runs a test on every instruction set that this machine has."""
    _core.use_simd_target(request.param)
    assert _core.simd_target() == request.param
    yield request.param
    _core.use_simd_target(USUAL_TARGET)


def pytest_sessionfinish():
    """A process that a test kills cannot remove its virtual air."""
    for air in Path("/dev/shm").glob(f"mimo-harq-air-*-test-{os.getpid()}-*"):
        air.unlink(missing_ok=True)
