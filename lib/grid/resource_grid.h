// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_map.h"

#include <array>

namespace gr::mimo_harq {

/// A frame in the frequency domain: a row of columns for each antenna and symbol.
class ResourceGrid {
public:
    ResourceGrid(const ResourceMap& map, int antennas)
        : rows_(antennas * map.format().symbols, map.columns()), antennas_(antennas)
    {
    }

    int antennas() const { return antennas_; }
    void clear() { rows_.clear(); }
    Symbols row(int antenna, int symbol) { return rows_[symbol * antennas_ + antenna]; }
    ConstSymbols row(int antenna, int symbol) const { return rows_[symbol * antennas_ + antenna]; }

    SymbolRows& rows() { return rows_; }
    const SymbolRows& rows() const { return rows_; }
    RowsView<const float> planes(int symbol) const { return rows_.planes(symbol * antennas_); }

private:
    SymbolRows rows_;
    int antennas_;
};

/// No antenna is taken to be cleaner than this, against the strongest: -48 dB.
constexpr float kNoiseFloor = 1.6e-5F;

/// Measures each antenna's noise on the preamble's empty subcarriers, scales the preamble to unit
/// noise, and returns the factors.
std::array<float, kMaxAntennas> whiten_preamble(const ResourceMap& map, ResourceGrid& grid);

/// Divides the comb's columns of a received row by the pilots that were sent there.
inline void strip_pilots(ConstSymbols received, ConstSymbols pilots, Comb comb, Symbols out)
{
    for (int i = 0; i < comb.count; ++i) {
        out.set(i, received[comb.column(i)] * std::conj(pilots[comb.column(i)]));
    }
}

} // namespace gr::mimo_harq
