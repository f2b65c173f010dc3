// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace gr::mimo_harq {

constexpr int kCoreRows = 4;
/// The first columns are never sent.
constexpr int kPuncturedColumns = 2;
constexpr int kMostRowEdges = 19;
constexpr int kLargestLifting = 384;

/// The 51 of table 5.3.2-1, in increasing order.
std::span<const int> lifting_sizes();

constexpr int message_columns(int base_graph) { return base_graph == 1 ? 22 : 10; }
constexpr int check_rows(int base_graph) { return base_graph == 1 ? 46 : 42; }

/// A parity-check matrix of TS 38.212 clause 5.3.2.
struct LiftedGraph {
    /// Throws std::invalid_argument unless the standard has that graph and size.
    LiftedGraph(int base_graph, int size);

    /// Check i of its row takes bit (i + shift) mod z of its column.
    struct Edge {
        int column;
        int shift;
    };

    int columns() const { return message_columns + static_cast<int>(rows.size()); }
    int message_bits() const { return message_columns * z; }
    int coded_bits() const { return (columns() - kPuncturedColumns) * z; }

    int z;
    int message_columns;
    std::vector<std::vector<Edge>> rows;
};

std::shared_ptr<const LiftedGraph> lifted_graph(int base_graph, int size);

/// Fills in the parity of `word`, a bit in each byte, up to column `end`.
void add_parity(const LiftedGraph& graph, int end, uint8_t* word);

} // namespace gr::mimo_harq
