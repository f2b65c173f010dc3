// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc/lifted_graph.h"

#include "fec/ldpc/base_graphs.h"
#include "support/require.h"
#include "support/table_cache.h"

#include <algorithm>
#include <bit>

namespace gr::mimo_harq {
namespace {

/// A size is one of 2, 3, 5, 7, 9, 11, 13 and 15, which names its set, times a power of two.
int odd_part(int size) { return size >> std::countr_zero(static_cast<unsigned>(size)); }

/// sum[i] ^= column[(i + shift) mod z]
void add_rotated(const uint8_t* __restrict column, int shift, int z, uint8_t* __restrict sum)
{
    for (int i = 0; i < z - shift; ++i) {
        sum[i] ^= column[i + shift];
    }
    for (int i = z - shift; i < z; ++i) {
        sum[i] ^= column[i + shift - z];
    }
}

} // namespace

std::span<const int> lifting_sizes()
{
    static const auto sizes = [] {
        std::vector<int> all;
        for (int size = 2; size <= kLargestLifting; ++size) {
            if (odd_part(size) <= 15) {
                all.push_back(size);
            }
        }
        return all;
    }();
    return sizes;
}

LiftedGraph::LiftedGraph(int base_graph, int size)
    : z(size), message_columns(mimo_harq::message_columns(base_graph)), rows(check_rows(base_graph))
{
    require_range("base_graph", base_graph, 1, 2);
    require(std::ranges::binary_search(lifting_sizes(), size),
            "the message must have 22 Z bits for base graph 1 and 10 Z for base graph 2, "
            "where Z is one of the standard's 51 lifting sizes");
    for (const BaseEntry& entry : mimo_harq::base_graph(base_graph)) {
        rows[entry.row].push_back({entry.column, entry.shifts.at(odd_part(size) / 2) % size});
    }
}

std::shared_ptr<const LiftedGraph> lifted_graph(int base_graph, int size)
{
    static TableCache<std::pair<int, int>, LiftedGraph> cache;
    return cache.get({base_graph, size}, base_graph, size);
}

/// The core rows add up to the first parity column alone. Each later one is the last of a row.
void add_parity(const LiftedGraph& graph, int end, uint8_t* word)
{
    const std::ptrdiff_t z = graph.z;
    const int first = graph.message_columns;
    std::array<uint8_t, kLargestLifting> sum{};
    int shift = 0;
    for (const auto& row : std::span(graph.rows).first(kCoreRows)) {
        for (const auto& edge : row) {
            if (edge.column < first) {
                add_rotated(word + edge.column * z, edge.shift, graph.z, sum.data());
            }
            // Two of that column's three shifts are equal, and cancel.
            shift ^= edge.column == first ? edge.shift : 0;
        }
    }
    std::rotate_copy(sum.begin(), sum.begin() + (z - shift), sum.begin() + z, word + first * z);
    for (int column = first + 1; column < std::max(end, first + kCoreRows); ++column) {
        const auto& row = graph.rows[column - first - (column < first + kCoreRows ? 1 : 0)];
        std::fill_n(word + column * z, z, 0);
        for (const auto& edge : std::span(row).first(row.size() - 1)) {
            add_rotated(word + edge.column * z, edge.shift, graph.z, word + column * z);
        }
    }
}

} // namespace gr::mimo_harq
