// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/constellation.h"

namespace gr::mimo_harq {

/// Extrinsic max-log LLRs: each bit's takes the `prior` of the symbol's other bits into account
/// and leaves out its own. `prior` has the layout of `llr`.
void demap_with_priors(Equalised symbols, int bits_per_symbol, int count, ConstLlrs prior,
                       Llrs llr);

/// The mean and variance of each symbol, given the LLRs of its bits.
void expect_symbols(ConstLlrs belief, int bits_per_symbol, int count, Symbols mean,
                    float* variance);

} // namespace gr::mimo_harq
