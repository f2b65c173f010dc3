// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/crc.h"

#include <volk/volk_alloc.hh>

#include <array>
#include <memory>
#include <vector>

namespace gr::mimo_harq {

constexpr int kMaxDecoderLanes = 32;

/// How code blocks of one size lie across the decoder's vector.
///
/// Each block is cut into equal windows that are decoded side by side; short blocks take few
/// windows, and several of them share the vector. Row r of lane b windows + w is bit w rows + r
/// of block b. The QPP interleaver is contention-free, so it moves whole rows and permutes their
/// lanes.
struct WindowPlan {
    WindowPlan(int block_bits, int vector_lanes);

    /// Where each row goes on its way from one constituent decoder to the other.
    struct Route {
        std::vector<uint16_t> row;
        /// [row][lane]. With 32 lanes, the lane to take. With fewer, its two bytes as a byte
        /// shuffle names them, each with the top bit set if they lie in the vector's other 16
        /// bytes.
        volk::vector<int16_t> source_lane;
    };

    int bits;
    int lanes;
    int windows = 1;
    int rows;
    int blocks; ///< that fit in the vector
    std::array<Route, 2> routes;

    /// [row][lane] in a constituent's order: the low 16 bits of what a 1 there adds to the block's
    /// CRC remainder.
    const int16_t* crc_terms(Crc24 generator, int which) const
    {
        return (generator == Crc24::A ? crc_a_ : crc_b_)[which].data();
    }

    using Terms = std::array<volk::vector<int16_t>, 2>;

private:
    Terms crc_a_;
    Terms crc_b_;
};

std::shared_ptr<const WindowPlan> window_plan(int bits, int lanes);

} // namespace gr::mimo_harq
