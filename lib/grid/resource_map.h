// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/observation.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <compare>
#include <vector>

// Where everything lies in a frame. A symbol is a row of subcarriers() + 1 columns from the lowest
// frequency up; the middle column is DC and stays empty.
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
};

class ResourceMap {
public:
    explicit ResourceMap(const FrameFormat& format);

    const FrameFormat& format() const { return format_; }
    int columns() const { return format_.subcarriers() + 1; }
    int dc_column() const { return format_.subcarriers() / 2; }
    int max_layers() const { return std::min(format_.tx_antennas, kMaxLayers); }

    /// Symbol 0 has only odd subcarriers, so its halves repeat with opposite sign. The antennas
    /// take them in turn, which makes it the sounding signal too.
    Comb preamble_comb(int antenna) const;
    Comb layer_comb(int layer) const;
    const std::vector<int>& pilot_symbols() const { return pilot_symbols_; }

    /// The QPSK value of any pilot in a symbol, by column. The preamble's are sqrt(2) times this.
    ConstSymbols pilot_values(int symbol) const { return pilot_values_[symbol]; }

    /// [symbol][layer]: each layer's own pilots in a frame of that many, and zero elsewhere.
    const SymbolRows& layer_pilots(int layers) const { return layer_pilots_[layers - 1]; }

    /// In the order of the header's symbols.
    const std::vector<HeaderCell>& header() const { return header_; }
    int last_header_symbol() const { return last_header_symbol_; }

    /// For a frame of 1 to max_layers() layers.
    const std::vector<SymbolLayout>& layout(int layers) const { return layouts_[layers - 1]; }
    int data_elements(int layers) const;

private:
    void place_header();
    void place_data(int layers);
    void list_pilots(int layers);

    FrameFormat format_;
    std::vector<int> pilot_symbols_;
    SymbolRows pilot_values_;
    std::vector<HeaderCell> header_;
    int last_header_symbol_ = 0;
    std::vector<std::vector<SymbolLayout>> layouts_;
    std::vector<int> data_elements_;
    std::vector<SymbolRows> layer_pilots_;
};

} // namespace gr::mimo_harq
