# SPDX-License-Identifier: GPL-3.0-or-later
"""Coder objects for the blocks of gr-fec."""

from typing import Any

from .. import _core


class turbo_encoder:
    """The turbo code of TS 36.212."""

    @staticmethod
    def make(bits: int) -> Any:
        """From `bits` unpacked bits, one of the 188 sizes, to d0, d1 and d2 in turn, of bits +
        4.
        """
        return _core.make_turbo_encoder(bits)


class turbo_decoder:
    """Max-log-MAP decoding of that code."""

    @staticmethod
    def make(bits: int, iterations: int = 8) -> Any:
        """From floats, log P(1) / P(0) at any scale, to unpacked bits."""
        return _core.make_turbo_decoder(bits, iterations)


class ldpc_encoder:
    """The LDPC code of TS 38.212."""

    @staticmethod
    def make(bits: int, base_graph: int = 1) -> Any:
        """From 22 Z unpacked bits to 66 Z, or on base graph 2 from 10 Z to 50 Z."""
        return _core.make_ldpc_encoder(bits, base_graph)


class ldpc_decoder:
    """Layered decoding of that code."""

    @staticmethod
    def make(bits: int, base_graph: int = 1, iterations: int = 20) -> Any:
        """From floats, log P(1) / P(0) at their true scale, to unpacked bits."""
        return _core.make_ldpc_decoder(bits, base_graph, iterations)
