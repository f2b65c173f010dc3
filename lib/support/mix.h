// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::mimo_harq {

/// Derives an independent-looking number from a seed and an index (the SplitMix64 finaliser).
constexpr uint64_t mix(uint64_t seed, uint64_t index)
{
    uint64_t x = seed + (index + 1) * 0x9E3779B97F4A7C15ULL;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL;
    return x ^ (x >> 31);
}

/// The same as a number in [0, 1).
constexpr double mix_uniform(uint64_t seed, uint64_t index)
{
    return static_cast<double>(mix(seed, index) >> 11) * 0x1p-53;
}

} // namespace gr::mimo_harq
