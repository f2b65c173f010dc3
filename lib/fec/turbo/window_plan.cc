// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/window_plan.h"

#include "fec/turbo/qpp.h"
#include "support/table_cache.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

/// Shorter windows cost error rate: their ends start from the previous iteration's metrics.
constexpr int kMinWindowBits = 96;

WindowPlan::Terms make_crc_terms(Crc24 generator, const WindowPlan& plan,
                                 const QppInterleaver& interleaver)
{
    std::vector<int16_t> by_bit(plan.bits);
    uint32_t term = 1;
    for (int bit = plan.bits - 1; bit >= 0; --bit, term = times_x(generator, term)) {
        by_bit[bit] = static_cast<int16_t>(term);
    }
    WindowPlan::Terms terms;
    for (int row = 0; row < plan.rows; ++row) {
        for (int lane = 0; lane < plan.lanes; ++lane) {
            const int bit = (lane & (plan.windows - 1)) * plan.rows + row;
            terms[0].push_back(by_bit[bit]);
            terms[1].push_back(by_bit[interleaver.source[bit]]);
        }
    }
    return terms;
}

int16_t shuffle_control(int lanes, int from, int to)
{
    const int bytes = from % 8 * 0x0202 + 0x0100 + (from / 8 != to / 8 ? 0x8080 : 0);
    return static_cast<int16_t>(lanes == kMaxDecoderLanes ? from : bytes);
}

void connect(const WindowPlan& plan, int from_bit, int to_bit, WindowPlan::Route& route)
{
    const int row = from_bit % plan.rows;
    route.row[row] = static_cast<uint16_t>(to_bit % plan.rows);
    for (int base = 0; base < plan.lanes; base += plan.windows) {
        const int to = base + to_bit / plan.rows;
        route.source_lane[row * plan.lanes + to] =
            shuffle_control(plan.lanes, base + from_bit / plan.rows, to);
    }
}

} // namespace

WindowPlan::WindowPlan(int block_bits, int vector_lanes)
    : bits(block_bits), lanes(vector_lanes), rows(block_bits), blocks(vector_lanes)
{
    const auto interleaver = qpp_interleaver(bits);
    // The decoder takes rows in pairs.
    while (windows < lanes && rows % 4 == 0 && rows / 2 >= kMinWindowBits) {
        windows *= 2;
        rows /= 2;
        blocks /= 2;
    }
    for (Route& route : routes) {
        route.row.resize(rows);
        route.source_lane.resize(static_cast<std::size_t>(rows) * lanes);
    }
    for (int bit = 0; bit < bits; ++bit) {
        connect(*this, interleaver->source[bit], bit, routes[0]);
        connect(*this, bit, interleaver->source[bit], routes[1]);
    }
    crc_a_ = make_crc_terms(Crc24::A, *this, *interleaver);
    crc_b_ = make_crc_terms(Crc24::B, *this, *interleaver);
}

std::shared_ptr<const WindowPlan> window_plan(int bits, int lanes)
{
    static TableCache<std::pair<int, int>, WindowPlan> cache;
    return cache.get({bits, lanes}, bits, lanes);
}

} // namespace gr::mimo_harq
