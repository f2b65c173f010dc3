// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/matched_filter.h"

// Layer l of element n is sent as layer (l + n) mod layers: Kim et al., figure 2.
namespace gr::mimo_harq {

void interleave_diagonally(SymbolRows& layers);

void deinterleave_diagonally(const MatchedFilter& sent, MatchedFilter& out);

} // namespace gr::mimo_harq
