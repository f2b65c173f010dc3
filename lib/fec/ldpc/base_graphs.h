// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace gr::mimo_harq {

struct BaseEntry {
    uint8_t row;
    uint8_t column;
    std::array<uint16_t, 8> shifts; ///< by the lifting size's set
};

/// Base graph 1 or 2 of TS 38.212, by row and then by column.
std::span<const BaseEntry> base_graph(int number);

} // namespace gr::mimo_harq
