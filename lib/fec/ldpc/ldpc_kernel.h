// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>

namespace gr::mimo_harq {

/// The decoder's beliefs are log P(0) / P(1), with this many steps in a unit.
constexpr int kBeliefScale = 8;
constexpr int kBeliefSlack = 64;

/// One edge of a row. A column's first vector is repeated after its end, so that no load need wrap.
struct EdgeRun {
    const int8_t* from;
    int rotation; ///< of that column, for this row
    int8_t* to;   ///< elsewhere, for the new column, which stays rotated
};

/// Updates one row of `count` checks, whose messages lie together in `messages`.
void update_checks(std::span<const EdgeRun> edges, int count, int8_t* messages);

/// beliefs[i] = -soft[i], on the decoder's scale. It overruns both.
void to_beliefs(const int16_t* soft, int count, int8_t* beliefs);

/// A bit is 1 unless its belief is positive. The first is the top of the first byte. It overruns
/// both.
void pack_decisions(const int8_t* beliefs, int count, uint8_t* bytes);

} // namespace gr::mimo_harq
