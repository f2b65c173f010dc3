// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/matched_filter.h"

namespace gr::mimo_harq {

/// Adds |y - H x|^2 - |y|^2 of every message of a codebook to `costs`, for the block whose slots
/// start at `element`.
void add_codebook_costs(const SymbolRows& codebook, const MatchedFilter& filter, int element,
                        float* costs);

/// The first of the least; `count` is a multiple of 16.
int index_of_least(const float* costs, int count);

} // namespace gr::mimo_harq
