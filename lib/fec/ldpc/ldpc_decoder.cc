// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc/ldpc_decoder.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::mimo_harq {
namespace {

int padded(int count) { return (count + kBeliefSlack - 1) / kBeliefSlack * kBeliefSlack; }

bool is_zero(const int8_t* values, int count)
{
    return values[0] == 0 && std::memcmp(values, values + 1, count - 1) == 0;
}

} // namespace

void LdpcDecoder::decode(const LiftedGraph& graph, Rows<int8_t>& words, int iterations, bool whole,
                         const std::function<bool()>& is_done)
{
    load(graph, words);
    for (int iteration = 1; iteration <= iterations; ++iteration) {
        iterate(graph, words.rows());
        if (is_done && iteration < iterations) {
            unload(graph, graph.message_columns, words);
            if (is_done()) {
                break;
            }
        }
    }
    unload(graph, whole ? graph.columns() : graph.message_columns, words);
}

void LdpcDecoder::load(const LiftedGraph& graph, const Rows<int8_t>& words)
{
    const std::ptrdiff_t z = graph.z;
    const std::ptrdiff_t blocks = words.rows();
    const auto count = static_cast<int>(z * blocks);
    beliefs_.resize(2 * graph.columns(), padded(count) + kBeliefSlack);
    columns_.clear();
    heard_rows_.clear();
    int edges = 0;
    for (int column = 0; column < graph.columns(); ++column) {
        int8_t* own = beliefs_[2 * column];
        columns_.push_back({own, beliefs_[2 * column + 1], 0});
        for (int block = 0; blocks > 1 && block < blocks; ++block) {
            const int8_t* from = words[block] + column * z;
            for (std::ptrdiff_t i = 0; i < z; ++i) {
                own[i * blocks + block] = from[i];
            }
        }
        std::copy_n(words[0] + column * z, blocks == 1 ? z : 0, own);
        std::copy_n(own, std::min(count, kBeliefSlack), own + count);
        if (const int row = column - graph.message_columns;
            row >= 0 && (row < kCoreRows || !is_zero(own, count))) {
            heard_rows_.push_back(row);
            edges += static_cast<int>(graph.rows[row].size());
        }
    }
    messages_.resize(1, edges * padded(count));
    messages_.clear();
}

void LdpcDecoder::iterate(const LiftedGraph& graph, int blocks)
{
    std::array<EdgeRun, kMostRowEdges> runs{};
    int8_t* messages = messages_[0];
    for (const int row : heard_rows_) {
        std::size_t degree = 0;
        for (const auto& [index, shift] : graph.rows[row]) {
            Column& column = columns_[index];
            const int further = shift - column.rotation + (shift < column.rotation ? graph.z : 0);
            runs[degree++] = {column.now, further * blocks, column.next};
            column = {column.next, column.now, shift};
        }
        update_checks({runs.data(), degree}, graph.z * blocks, messages);
        messages += degree * padded(graph.z * blocks);
    }
}

void LdpcDecoder::unload(const LiftedGraph& graph, int columns, Rows<int8_t>& words) const
{
    const std::ptrdiff_t z = graph.z;
    const std::ptrdiff_t blocks = words.rows();
    for (int column = 0; column < columns; ++column) {
        const int8_t* rotated = columns_[column].now;
        const int8_t* start = rotated + (z - columns_[column].rotation) * blocks;
        int8_t* own = blocks == 1 ? words[0] + column * z : columns_[column].next;
        std::rotate_copy(rotated, start, rotated + z * blocks, own);
        for (int block = 0; blocks > 1 && block < blocks; ++block) {
            int8_t* to = words[block] + column * z;
            for (std::ptrdiff_t i = 0; i < z; ++i) {
                to[i] = own[i * blocks + block];
            }
        }
    }
}

} // namespace gr::mimo_harq
