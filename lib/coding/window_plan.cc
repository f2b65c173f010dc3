// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/window_plan.h"

#include "coding/circular_buffer.h"
#include "coding/qpp.h"
#include "coding/trellis.h"
#include "support/table_cache.h"

#include <numeric>
#include <tuple>

namespace gr::mimo_harq {
namespace {

/// Shorter windows cost error rate: their ends start from the previous iteration's metrics.
constexpr int kMinWindowBits = 96;

volk::vector<int16_t> make_crc_terms(Crc24 generator, const WindowPlan& plan)
{
    volk::vector<int16_t> terms(static_cast<std::size_t>(plan.rows) * plan.lanes);
    uint32_t term = 1;
    for (int bit = plan.bits - 1; bit >= 0; --bit) {
        for (int lane = bit / plan.rows; lane < plan.lanes; lane += plan.windows) {
            terms[(bit % plan.rows) * plan.lanes + lane] = static_cast<int16_t>(term);
        }
        term = times_x(generator, term);
    }
    return terms;
}

void connect(const WindowPlan& plan, int from_bit, int to_bit, WindowPlan::Route& route)
{
    const int row = from_bit % plan.rows;
    route.row[row] = static_cast<uint16_t>(to_bit % plan.rows);
    for (int base = 0; base < plan.lanes; base += plan.windows) {
        route.source_lane[row * plan.lanes + base + to_bit / plan.rows] =
            static_cast<int16_t>(base + from_bit / plan.rows);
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
    crc_a_ = make_crc_terms(Crc24::A, *this);
    crc_b_ = make_crc_terms(Crc24::B, *this);
}

std::shared_ptr<const WindowPlan> window_plan(int bits, int lanes)
{
    static TableCache<std::pair<int, int>, WindowPlan> cache;
    return cache.get({bits, lanes}, bits, lanes);
}

InputMap::InputMap(BlockShape shape, SoftOrder order, const WindowPlan& plan) : tail{}
{
    const int stream_bits = shape.bits + 4;
    std::vector<uint16_t> position(1UL * shape.streams() * stream_bits);
    if (order == SoftOrder::Streams) {
        std::iota(position.begin(), position.end(), 0);
    } else {
        const auto buffer = circular_buffer(shape);
        std::ranges::fill(position, buffer->size());
        for (int i = 0; i < buffer->size(); ++i) {
            position[buffer->source()[i]] = static_cast<uint16_t>(i);
        }
    }
    for (int stream = 0; stream < shape.streams(); ++stream) {
        for (int row = 0; row < plan.rows; ++row) {
            for (int window = 0; window < plan.windows; ++window) {
                body.push_back(position[stream * stream_bits + window * plan.rows + row]);
            }
        }
    }
    for (int encoder = 0; encoder < 2; ++encoder) {
        for (int index = 0; index < 6; ++index) {
            tail[encoder][index] = position[trellis::tail_position(shape.bits, encoder, index)];
        }
        for (int step = 0; shape.code == Code::TurboFifth && step < trellis::kTailSteps; ++step) {
            tail[encoder][6 + step] =
                position[trellis::second_parity_start(shape.bits, encoder) + shape.bits + step];
        }
    }
}

std::shared_ptr<const InputMap> input_map(BlockShape shape, SoftOrder order, const WindowPlan& plan)
{
    static TableCache<std::tuple<BlockShape, SoftOrder, int>, InputMap> cache;
    return cache.get({shape, order, plan.lanes}, shape, order, plan);
}

} // namespace gr::mimo_harq
