// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/frames.h"
#include "grid/resource_map.h"

namespace gr::mimo_harq {

/// Lays an encoded frame, its preamble and its pilots on the antennas' subcarriers.
class GridMapper {
public:
    explicit GridMapper(const ResourceMap& map);

    /// Throws unless the frame was encoded for this format, as map_symbol() assumes.
    void require_format_of(const EncodedFrame& frame) const;

    /// A row for each antenna, which the caller may change, until the next call.
    SymbolRows& map_symbol(const EncodedFrame& frame, int symbol);

private:
    void fill_preamble();
    void fill_layers(const EncodedFrame& frame, int symbol);
    void fill_antennas(const Grant& grant);

    const ResourceMap& map_;
    SymbolRows layers_;
    SymbolRows antennas_;
};

} // namespace gr::mimo_harq
