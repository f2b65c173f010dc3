# SPDX-License-Identifier: GPL-3.0-or-later
"""Between the link's rate and a device's."""

from fractions import Fraction

from gnuradio import blocks, gr

from ..optional import need
from .wiring import connect_ports

_LARGEST_FACTOR = 4096
_SAME_RATE = 2e-5
"""The receiver follows a clock that is this far out."""
_TRANSITION, _REJECTION_DB = 0.25, 70


def connect_at_rates(
    graph: gr.hier_block2, antennas: int, source: object, sink: object, rates: tuple[float, float]
) -> None:
    """`rates` are the source's and the sink's."""
    if abs(rates[1] / rates[0] - 1) < _SAME_RATE:
        connect_ports(graph, antennas, source, sink)
        return
    filters = need("gnuradio.filter", "gnuradio")
    up, down = Fraction(rates[1] / rates[0]).limit_denominator(_LARGEST_FACTOR).as_integer_ratio()
    taps = filters.firdes.low_pass_2(up, max(up, down), 0.5, _TRANSITION, _REJECTION_DB)
    # gr-soapy's sink takes as many samples from every input as its first one has.
    even = blocks.copy(gr.sizeof_gr_complex)
    for port in range(antennas):
        graph.connect((source, port), filters.rational_resampler_ccf(up, down, taps), (even, port))
    connect_ports(graph, antennas, even, sink)
