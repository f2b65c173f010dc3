# SPDX-License-Identifier: GPL-3.0-or-later
"""CRC, rate matching and soft combining of TS 36.212, on PDUs. Metadata passes through."""

from abc import abstractmethod
from functools import cache
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _core
from ..blocks.message_block import MessageBlock
from ..config.parsing import Integer, OneOf

_CRC_BITS = 24
_crc_kind = OneOf(("24a", "24b"), "CRC")
_version = Integer(0, 3)
_process = Integer(0, 255)


@cache
def _circular_buffer(block_bits: int, redundancy_version: int) -> NDArray[np.intp]:
    """For each bit of a transmission in turn, its index in the code word."""
    start = _core.redundancy_start(block_bits, 0, redundancy_version)
    return np.roll(np.array(_core.circular_buffer(block_bits), np.intp), -start)


def _bytes_of(pdu: Any) -> NDArray[np.uint8]:
    if (data := _core.from_pdu(pdu)) is None:
        raise ValueError("it is not a PDU of bytes")
    return np.frombuffer(data, np.uint8)


def _field(pdu: Any, name: str, usual: Any) -> Any:
    metadata = pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()
    return pmt.to_python(pmt.dict_ref(metadata, pmt.intern(name), pmt.to_pmt(usual)))


def _pdu(like: Any, vector: Any, **fields: Any) -> Any:
    metadata = pmt.car(like) if pmt.is_dict(pmt.car(like)) else pmt.make_dict()
    for name, value in fields.items():
        metadata = pmt.dict_add(metadata, pmt.intern(name), pmt.to_pmt(value))
    return pmt.cons(metadata, vector)


def _byte_vector(values: NDArray[np.uint8]) -> Any:
    return pmt.cdr(_core.to_pdu(values.tobytes()))


class _PduBlock(MessageBlock):
    """Message port "in" to "out". A PDU that it cannot take is dropped and counted."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.dropped_pdus = 0
        self._out = self.add_output("out")
        self.add_input("in", self._take)

    @abstractmethod
    def _handle(self, pdu: Any) -> None: ...

    def _take(self, pdu: Any) -> None:
        try:
            self._handle(pdu)
        except ValueError as reason:
            self.dropped_pdus += 1
            if self.dropped_pdus.bit_count() == 1:
                gr.logger(self.alias()).warn(f"PDU dropped ({self.dropped_pdus} so far): {reason}")


class _CrcBlock(_PduBlock):
    def __init__(self, name: str, crc: str, packed: bool) -> None:
        self._of_code_block, self._packed = _crc_kind(crc) == "24b", packed
        super().__init__(name)

    def _remainder(self, values: NDArray[np.uint8]) -> int:
        if not self._packed:
            # Zeros in front change no CRC.
            values = np.packbits(np.pad(values & 1, (-len(values) % 8, 0)))
        return _core.crc24(self._of_code_block, values.tobytes())


class crc_attach(_CrcBlock):
    """Appends CRC-24A or CRC-24B to PDUs of unpacked bits or, with `packed`, of bytes."""

    def __init__(self, crc: str = "24a", packed: bool = False) -> None:
        super().__init__("crc_attach", crc, packed)

    def _handle(self, pdu: Any) -> None:
        values = _bytes_of(pdu)
        check = np.frombuffer(self._remainder(values).to_bytes(_CRC_BITS // 8), np.uint8)
        whole = np.concatenate([values, check if self._packed else np.unpackbits(check)])
        self._out.publish(_pdu(pdu, _byte_vector(whole)))


class crc_check(_CrcBlock):
    """Takes that CRC off. PDUs that pass go to "out", and the others to "failed"."""

    def __init__(self, crc: str = "24a", packed: bool = False) -> None:
        super().__init__("crc_check", crc, packed)
        self._failed = self.add_output("failed")

    def _handle(self, pdu: Any) -> None:
        values, size = _bytes_of(pdu), _CRC_BITS // (8 if self._packed else 1)
        if len(values) <= size:
            raise ValueError("it is no longer than its CRC")
        port = self._failed if self._remainder(values) else self._out
        port.publish(_pdu(pdu, _byte_vector(values[:-size])))


class rate_matcher(_PduBlock):
    """From a turbo code word, d0, d1 and d2 in turn, to `output_bits` of its circular buffer.

    A "redundancy_version" in a PDU's metadata overrides the block's, and the output has it there.
    """

    def __init__(self, output_bits: int, redundancy_version: int = 0) -> None:
        self._output_bits = Integer(1, 1 << 22)(output_bits)
        self._version = _version(redundancy_version)
        super().__init__("rate_matcher")

    def _handle(self, pdu: Any) -> None:
        word = _bytes_of(pdu)
        if len(word) % 3:
            raise ValueError(f"{len(word)} bits are not 3 (K + 4)")
        version = _version(_field(pdu, "redundancy_version", self._version))
        bits = np.resize(word[_circular_buffer(len(word) // 3 - 4, version)], self._output_bits)
        self._out.publish(_pdu(pdu, _byte_vector(bits), redundancy_version=version))


class soft_combiner(_PduBlock):
    """Adds a transmission's LLRs to those of its process, and gives the sum as a code word's.

    The metadata's "process" (0 to 255) and "redundancy_version" are 0 unless given. "new_data"
    empties the process first; without that key, version 0 does.
    """

    def __init__(self, block_bits: int) -> None:
        self._block_bits = block_bits
        self._length = len(_circular_buffer(block_bits, 0))
        self._sums: dict[int, NDArray[np.float64]] = {}
        super().__init__("soft_combiner")

    def _handle(self, pdu: Any) -> None:
        if not (pmt.is_pair(pdu) and pmt.is_f32vector(pmt.cdr(pdu))):
            raise ValueError("it is not a PDU of floats")
        llr = np.nan_to_num(np.array(pmt.f32vector_elements(pmt.cdr(pdu))), posinf=1e6, neginf=-1e6)
        process, version = (
            _process(_field(pdu, "process", 0)),
            _version(_field(pdu, "redundancy_version", 0)),
        )
        places = np.resize(_circular_buffer(self._block_bits, version), len(llr))
        total = np.bincount(places, llr, self._length).astype(np.float64)
        if not _field(pdu, "new_data", version == 0):
            total += self._sums.get(process, 0)
        self._sums[process] = total
        self._out.publish(_pdu(pdu, pmt.init_f32vector(len(total), total.tolist())))
