// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/soft_bits.h"

#include <cstddef>
#include <span>

// The vector loops that change the order of bits, for rate matching and for the decoder's windows.
namespace gr::mimo_harq {

/// Rows that lie in pairs: row r starts at (r even ? even : odd) + r / 2 pair_stride.
struct RowPairs {
    SoftBit* even;
    SoftBit* odd;
    std::ptrdiff_t pair_stride;
};

/// transpose() goes on to a multiple of this many rows.
constexpr int kTransposedRows = 16;

/// Row r receives columns[c][r] at its place c. With vectors, the columns come in eights.
void transpose(std::span<const SoftBit* const> columns, int rows, RowPairs out);

/// One bit of each of consecutive bytes.
struct BitPlane {
    int first_byte;
    uint8_t mask;
};

/// Unpacks `count` bits of a plane, or of each of two in turn. It overruns each by up to kSlack.
void unpack_planes(const uint8_t* bytes, std::span<const BitPlane> planes, int count, uint8_t* out);

} // namespace gr::mimo_harq
