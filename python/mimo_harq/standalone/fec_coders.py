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
