// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/mutual_information.h"

#include "mimo/constellation.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::mimo_harq {
namespace {

// The table is indexed by a float's exponent and first mantissa bits, from 2^-12 to 2^16.
constexpr int kShift = 21;
constexpr uint32_t kLowest = std::bit_cast<uint32_t>(0x1p-12F);
constexpr uint32_t kHighest = std::bit_cast<uint32_t>(0x1p16F);
constexpr int kEntries = ((kHighest - kLowest) >> kShift) + 2;

/// Of Gray-coded amplitudes 1, 3, ... on one axis, with noise of this deviation.
double axis_information(int bits, double deviation)
{
    const int levels = 1 << bits;
    double lost = 0;
    double weights = 0;
    for (int sent = 0; sent < levels / 2; ++sent) {
        for (int step = -18; step <= 18; ++step) {
            const double noise = step / 4.0;
            double all = 0;
            std::array<double, kMaxBitsPerSymbol / 2> agreeing{};
            for (int level = 0; level < levels; ++level) {
                const double distance = 2 * (sent - level) / deviation + noise;
                if (std::abs(distance) > 8) {
                    continue;
                }
                const double likelihood = std::exp(-distance * distance / 2);
                const int differing = sent ^ sent >> 1 ^ level ^ level >> 1;
                all += likelihood;
                for (int bit = 0; bit < bits; ++bit) {
                    agreeing[bit] += (differing >> bit & 1) == 0 ? likelihood : 0;
                }
            }
            const double weight = std::exp(-noise * noise / 2);
            weights += weight;
            for (int bit = 0; bit < bits; ++bit) {
                lost += weight * std::log2(all / agreeing[bit]);
            }
        }
    }
    return bits - lost / weights;
}

using Table = std::array<float, kEntries>;

Table tabulate(int bits_per_symbol)
{
    const int axes = bits_per_symbol == 1 ? 1 : 2;
    const int bits = bits_per_symbol / axes;
    const double power = axes * ((1 << 2 * bits) - 1) / 3.0;
    Table table{};
    for (uint32_t i = 0; i < kEntries; ++i) {
        const double sinr = std::bit_cast<float>(kLowest + (i << kShift));
        table[i] = static_cast<float>(axes * axis_information(bits, std::sqrt(power / sinr / 2)));
    }
    return table;
}

const Table& table_of(int bits_per_symbol)
{
    if (bits_per_symbol == kMaxBitsPerSymbol) {
        // It takes longer to make than all the rest, and most links never need it.
        static const Table largest = tabulate(kMaxBitsPerSymbol);
        return largest;
    }
    static const std::array tables = {tabulate(1), tabulate(2), tabulate(4), tabulate(6),
                                      tabulate(8)};
    return tables.at(bits_per_symbol / 2);
}

float look_up(const Table& table, float sinr)
{
    const uint32_t place =
        sinr > 0x1p-12F ? std::min(std::bit_cast<uint32_t>(sinr), kHighest) - kLowest : 0;
    const float* entry = &table[place >> kShift];
    return entry[0] +
           (entry[1] - entry[0]) * static_cast<float>(place % (1 << kShift)) / (1 << kShift);
}

} // namespace

float mutual_information(int bits_per_symbol, float sinr)
{
    return look_up(table_of(bits_per_symbol), sinr);
}

float mutual_information(int bits_per_symbol, const float* sinr, int count)
{
    constexpr int stride = 11; // shares no factor with the pilots' spacings
    const Table& table = table_of(bits_per_symbol);
    float sum = 0;
    int taken = 0;
    for (int i = 0; i < count; i += stride, ++taken) {
        sum += look_up(table, sinr[i]);
    }
    return sum * static_cast<float>(count) / static_cast<float>(std::max(taken, 1));
}

} // namespace gr::mimo_harq
