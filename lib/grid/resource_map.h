// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/frame_layout.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <mutex>
#include <span>

// Where everything lies in a frame. A symbol is a row of subcarriers() + 1 columns from the lowest
// frequency up; the middle column is DC and stays empty.
namespace gr::mimo_harq {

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

    /// The QPSK value of any pilot in a symbol, by column. The preamble's are sqrt(2) times this.
    ConstSymbols pilot_values(int symbol) const { return pilot_values_[symbol]; }

    /// [symbol][layer]: each layer's own pilots, and zero elsewhere.
    SymbolRows layer_pilots(const FrameLayout& layout) const;

    /// In the order of the header's symbols. Each of version 2 is the start of the longest, and is
    /// empty if the format has no room for it.
    std::span<const HeaderCell> header(int header_class) const;
    /// Of any header.
    int last_header_symbol() const { return last_header_symbol_; }

    /// Whether a frame of this format can have the shape.
    bool fits(FrameShape shape) const;

    /// Throws std::invalid_argument unless the shape fits and there are 1 to max_layers() layers.
    const FrameLayout& layout(int layers, FrameShape shape = {}) const;
    const FrameLayout& layout(const Grant& grant) const
    {
        return layout(grant.layers, grant.shape);
    }

private:
    static constexpr int kPilotPatterns = 4;
    struct LazyLayout {
        std::once_flag made;
        std::shared_ptr<FrameLayout> layout;
    };

    void place_header();
    void place_lean_header();
    std::vector<int> pilot_symbols(FrameShape shape) const;
    std::shared_ptr<FrameLayout> lay_out(int layers, FrameShape shape) const;
    void place_data(int symbol, std::span<const HeaderCell> header, FrameLayout& layout) const;

    FrameFormat format_;
    SymbolRows pilot_values_;
    std::vector<HeaderCell> header_;
    std::vector<HeaderCell> lean_header_;
    int last_header_symbol_ = 0;
    mutable std::vector<LazyLayout> layouts_; ///< [header class][pilots][layers - 1]
};

} // namespace gr::mimo_harq
