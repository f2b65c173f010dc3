// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/segmentation.h"

#include "coding/qpp.h"
#include "support/require.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

constexpr int kCrcBits = 8 * kCrcBytes;

int divide_up(int a, int b) { return (a + b - 1) / b; }

} // namespace

Segmentation::Segmentation(int payload_bytes, Code code)
    : code_(code), large_bits_(8 * payload_bytes + kCrcBits)
{
    require_range("the payload size in bytes", payload_bytes, 1, kMaxPayloadBytes);
    if (code == Code::TurboFifth && large_bits_ != kLongBlockBits) {
        require_turbo_block_size(large_bits_);
    }
    if (code != Code::Turbo) {
        return;
    }
    int bits = large_bits_;
    blocks_ = bits <= kMaxBlockBits ? 1 : divide_up(bits, kMaxBlockBits - kCrcBits);
    if (blocks_ > 1) {
        bits += blocks_ * kCrcBits;
    }
    const auto large = std::ranges::lower_bound(turbo_block_sizes(), divide_up(bits, blocks_));
    large_bits_ = *large;
    filler_bits_ = blocks_ * large_bits_ - bits;
    if (blocks_ > 1) {
        small_bits_ = *(large - 1);
        small_blocks_ = filler_bits_ / (large_bits_ - small_bits_);
        filler_bits_ %= large_bits_ - small_bits_;
    }
}

BlockShape Segmentation::shape(int block) const
{
    return {block < small_blocks_ ? small_bits_ : large_bits_, block == 0 ? filler_bits_ : 0,
            code_};
}

int Segmentation::content_bytes(int block) const
{
    const BlockShape own = shape(block);
    return (own.bits - own.filler_bits) / 8 - (blocks_ > 1 ? kCrcBytes : 0);
}

int fitting_payload_bytes(int bits)
{
    const auto sizes = turbo_block_sizes();
    if (bits < sizes.front()) {
        return 0;
    }
    bits = std::min(bits, 8 * kMaxPayloadBytes);
    const int blocks = divide_up(bits, kMaxBlockBits);
    const int each = *(std::ranges::upper_bound(sizes, bits / blocks) - 1);
    if (blocks == 1) {
        return (each - kCrcBits) / 8;
    }
    // Rounding down may leave no more than one block fewer would hold.
    const int fewer = fitting_payload_bytes((blocks - 1) * kMaxBlockBits);
    return std::max(fewer, (blocks * (each - kCrcBits) - kCrcBits) / 8);
}

} // namespace gr::mimo_harq
