// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <cstdint>

// BPSK to 1024-QAM at unit power with the Gray labels of TS 36.211 clause 7.1.
// Bits and LLRs come in planes: plane j holds bit j of every symbol.
namespace gr::mimo_harq {

constexpr int kMaxBitsPerSymbol = 10;
constexpr int kMaxAxisBits = kMaxBitsPerSymbol / 2;
constexpr int kMaxAxisLevels = 1 << kMaxAxisBits;

using Llrs = RowsView<float>;
using ConstLlrs = RowsView<const float>;

/// Throws unless it is 1, 2, 4, 6 or 8.
void require_modulation(int bits_per_symbol);

/// The distance from an axis to the nearest point.
float half_spacing(int bits_per_symbol);

/// The level on one axis of `label`, whose first bit is on top.
float axis_level(int bits_per_symbol, unsigned label);

/// Bit j of symbol i is bits[j count + i].
void map_symbols(const uint8_t* bits, int bits_per_symbol, int count, Symbols out);

/// What is known of a stream of symbols x once the other layers are dealt with:
/// value = sinr x + noise of variance sinr. Two views of the same symbols combine by addition.
struct Equalised {
    ConstSymbols value;
    const float* sinr;

    Equalised operator+(int offset) const { return {value + offset, sinr + offset}; }
};

/// Exact max-log LLRs, log P(1) / P(0), into the rows of `llr`. Zero SINR or NaN gives zero.
void demap_symbols(Equalised symbols, int bits_per_symbol, int count, Llrs llr);

} // namespace gr::mimo_harq
