// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo/block_shape.h"

#include <cstdint>
#include <vector>

namespace gr::mimo_harq {

/// Sub-block interleaving and bit collection, TS 36.212 clause 5.1.4.1, as one table.
///
/// The NULL bits are left out and position 0 is where redundancy version 0 begins, so a
/// transmission is any run of positions, wrapping at size().
class CircularBuffer {
public:
    explicit CircularBuffer(BlockShape shape);

    int size() const { return static_cast<int>(source_.size()); }

    /// For each position, its index in the encoder's output [streams][K + 4].
    const std::vector<uint16_t>& source() const { return source_; }

    /// The position at which redundancy version 0 to 3 begins.
    int start_of(int redundancy_version) const;

private:
    void collect_rate_one_fifth(int bits);

    std::vector<uint16_t> source_;
    std::vector<int> version_starts_;
};

} // namespace gr::mimo_harq
