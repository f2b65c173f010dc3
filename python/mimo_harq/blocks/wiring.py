# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that are made of other blocks share."""

from collections.abc import Sequence
from typing import Any

from gnuradio import gr


def byte_ports(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, min(count, 1))


def antenna_ports(count: int) -> gr.io_signature:
    return gr.io_signature(count, count, gr.sizeof_gr_complex if count else 0)


def connect_ports(graph: gr.hier_block2, count: int, source: object, sink: object) -> None:
    for port in range(count):
        graph.connect((source, port), (sink, port))


class Composite(gr.hier_block2):
    """Passes a core affinity on to its parts. GNU Radio's own way recurses without end once a
    hierarchical block has a message port.
    """

    def __init__(self, name: str, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        super().__init__(name, inputs, outputs)
        self._parts: list[Any] = []

    def connect(self, *ends: Any) -> None:
        self._note(*(end[0] if isinstance(end, tuple) else end for end in ends))
        super().connect(*ends)

    def msg_connect(self, source: Any, output: str, sink: Any, port: str) -> None:
        self._note(source, sink)
        super().msg_connect(source, output, sink, port)

    def pass_out(self, part: Any, *ports: str) -> None:
        """Makes a part's message outputs this block's."""
        for port in ports:
            self.message_port_register_hier_out(port)
            self.msg_connect(part, port, self, port)

    def set_processor_affinity(self, cores: Sequence[int]) -> None:
        for part in self._parts:
            part.set_processor_affinity(cores)

    def _note(self, *blocks: Any) -> None:
        self._parts += [each for each in blocks if each is not self and each not in self._parts]
