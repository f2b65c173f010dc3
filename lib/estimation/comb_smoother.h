// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_map.h"

// Wiener interpolation from a comb of noisy channel values, of unit noise variance, to every
// column.
//
// The prior is a two-sided exponential delay profile about zero, so the caller first takes out
// the mean delay. The profile's width is chosen from the pilots.
namespace gr::mimo_harq {

/// The class of delay spread that best predicts each of the first `count` pilots in each row
/// from its neighbours. `snr` is the channel's mean power.
int choose_spread(const SymbolRows& pilots, int count, int spacing, float snr);

/// Every step-th row from the first: one transmitter, as each receive antenna hears it.
struct RowSeries {
    int first;
    int step;
};

/// Fills those rows of `out`, and returns their mean squared error under the prior.
float smooth_combs(const SymbolRows& pilots, RowSeries rows, Comb comb, int spread, float snr,
                   SymbolRows& out);

} // namespace gr::mimo_harq
