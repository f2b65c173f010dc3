// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/column_runs.h"
#include "mimo/observation.h"

#include <compare>
#include <memory>
#include <vector>

namespace gr::mimo_harq {

/// Evenly spaced columns.
struct Comb {
    int first;
    int spacing;
    int count;

    int column(int index) const { return first + index * spacing; }
    auto operator<=>(const Comb&) const = default;
};

struct HeaderCell {
    int symbol;
    int column;
    int antenna; ///< the header hops over the antennas, which gives it transmit diversity
};

struct TrackingPilot {
    int column;
    int layer;
};

/// One symbol's share of a layer.
struct SymbolLayout {
    int first_element = 0;
    std::vector<ElementRange> data; ///< runs of columns
    std::vector<TrackingPilot> tracking;
    bool has_layer_pilots = false;
    std::vector<int> header; ///< the numbers of the header's cells that lie here
};

/// Where the data and the pilots lie in a frame of one shape and number of layers.
struct FrameLayout : std::enable_shared_from_this<FrameLayout> {
    std::vector<SymbolLayout> symbols;
    /// Those that give the channel. Symbol 0, the preamble, may be among them.
    std::vector<int> pilot_symbols;
    std::vector<Comb> combs; ///< by layer: its columns in those symbols
    ColumnRuns runs;
    int data_elements = 0;

    int layers() const { return static_cast<int>(combs.size()); }
};

} // namespace gr::mimo_harq
