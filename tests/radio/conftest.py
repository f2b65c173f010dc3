# SPDX-License-Identifier: GPL-3.0-or-later
import gc

import pytest
from gnuradio.mimo_harq.radio.usrp import import_uhd
from support.radio import no_network


@pytest.fixture
def uhd():
    """The stock gr-uhd module, for a test that opens a virtual device in this process."""
    with no_network():
        yield import_uhd()
        gc.collect()
