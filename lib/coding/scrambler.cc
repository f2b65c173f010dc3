// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/scrambler.h"

#include <gnuradio/mimo_harq/rows.h>

#include <vector>

namespace gr::mimo_harq {
namespace {

std::vector<uint8_t> gold_sequence()
{
    constexpr int warm_up = 1600; // Nc
    uint32_t x1 = 1;
    uint32_t x2 = 0x4D48; // c_init
    std::vector<uint8_t> bits(2 * kScramblerPeriod + kSlack);
    for (int n = -warm_up; n < kScramblerPeriod; ++n) {
        if (n >= 0) {
            bits[n] = bits[n + kScramblerPeriod] = (x1 ^ x2) & 1;
        }
        x1 = (x1 >> 1) | (((x1 ^ (x1 >> 3)) & 1) << 30);
        x2 = (x2 >> 1) | (((x2 ^ (x2 >> 1) ^ (x2 >> 2) ^ (x2 >> 3)) & 1) << 30);
    }
    return bits;
}

} // namespace

const uint8_t* scrambling_bits()
{
    static const std::vector<uint8_t> bits = gold_sequence();
    return bits.data();
}

} // namespace gr::mimo_harq
