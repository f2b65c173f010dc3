// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

// The turbo code's block sizes and internal interleaver: TS 36.212 clause 5.1.3.2.3.
namespace gr::mimo_harq {

constexpr int kMaxBlockBits = 6144;
/// One more size, for the rate-1/5 code alone.
constexpr int kLongBlockBits = 10240;

/// The 188 sizes K, in increasing order.
std::span<const int> turbo_block_sizes();

/// Throws unless `bits` is one of them.
void require_turbo_block_size(int bits);

struct QppInterleaver {
    explicit QppInterleaver(int bits);

    /// Output i is input source[i] = (f1 i + f2 i^2) mod K.
    std::vector<uint16_t> source;

    /// The same on rows of eight bits, where bit e of row r is bit e K / 8 + r of the block: the
    /// interleaver moves whole rows, and shuffles their bits in one of a few ways. Rows lie in
    /// groups of 64, in the order that transposing eight words gives, and so do the moves.
    struct Move {
        uint16_t row;
        uint16_t shuffle; ///< where its table of 256 starts in `shuffles`
    };
    std::vector<Move> moves;
    std::vector<uint8_t> shuffles;
};

std::shared_ptr<const QppInterleaver> qpp_interleaver(int bits);

} // namespace gr::mimo_harq
