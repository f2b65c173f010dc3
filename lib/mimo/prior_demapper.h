// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/constellation.h"

namespace gr::mimo_harq {

/// Extrinsic max-log LLRs: each bit's takes the `prior` of the symbol's other bits into account
/// and leaves out its own. `prior` has the layout of `llr`.
void demap_with_priors(Equalised symbols, int bits_per_symbol, int count, const Rows<float>& prior,
                       Rows<float>& llr);

/// The level on one axis of `label`, whose first bit is on top.
float axis_level(int bits_per_symbol, unsigned label);

} // namespace gr::mimo_harq
