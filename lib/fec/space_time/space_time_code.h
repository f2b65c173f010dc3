// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/space_time/block_code.h"

#include <gnuradio/mimo_harq/rows.h>

#include <optional>

namespace gr::mimo_harq {

/// Which of a message's matrices is sent. It travels in an allocation's buffer_start.
struct Variant {
    bool systematic = true;
    int shift = 0; ///< the code word is turned by this many symbols, which changes their antennas

    static constexpr int kCount = 8;
    static Variant numbered(int number) { return {number % 2 == 0, number / 2 % 4}; }
};

/// A matrix of symbols in time order: index i is antenna i mod antennas of slot i / antennas.
using SymbolMatrix = std::array<Sample, kCodeLength>;

/// An extended Reed-Solomon or BCH code of length 16 or, with no symbols, an orthogonal code.
struct SpaceTimeShape {
    int antennas = 4;
    int symbol_bits = 0;
    int message_symbols = 0;
};

/// The non-orthogonal codes of Lin and Martin, and the orthogonal ones that they compare with.
/// An orthogonal code has only one variant.
class SpaceTimeCode {
public:
    explicit SpaceTimeCode(SpaceTimeShape shape);

    int antennas() const { return antennas_; }
    int slots() const { return antennas(); }
    int message_bits() const;
    /// Small enough to try every message.
    bool is_small() const { return message_bits() <= 12; }
    const std::optional<ExtendedBchCode>& block_code() const { return block_code_; }
    Sample point(unsigned label) const { return points_[label]; }

    SymbolMatrix matrix(uint64_t message, Variant variant) const;

    /// For a small code: a row for each place in the matrix, with a column for each message.
    const SymbolRows& codebook(int variant) const { return codebooks_[block_code_ ? variant : 0]; }

private:
    int antennas_;
    std::optional<ExtendedBchCode> block_code_;
    std::array<Sample, 16> points_{};
    std::vector<SymbolRows> codebooks_;
};

} // namespace gr::mimo_harq
