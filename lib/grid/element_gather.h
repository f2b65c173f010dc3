// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/observation.h"

#include <span>

namespace gr::mimo_harq {

struct WeightedRow {
    ConstSymbols row;
    Sample weight;
};

/// Packs the given runs of columns of the sum of one to three weighted rows into `out`,
/// overrunning it.
void gather_elements(std::span<const WeightedRow> terms, std::span<const ElementRange> runs,
                     Symbols out);

} // namespace gr::mimo_harq
