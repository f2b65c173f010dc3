// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/resource_map.h"

// Wiener interpolation from a comb of noisy channel values, of unit noise variance, to every
// column.
//
// The prior is a two-sided exponential delay profile about zero, so the caller first takes out
// the mean delay. The profile's width is chosen from the pilots.
namespace gr::mimo_harq {

/// The class of delay spread that best predicts each of the first `count` pilots in each row
/// from its neighbours. `snr` is the channel's mean power.
int choose_spread(const SymbolRows& pilots, int count, int spacing, float snr);

/// Writes `columns` estimates and returns their mean squared error under the prior.
float smooth_comb(ConstSymbols pilots, Comb comb, int spread, float snr, int columns, Symbols out);

} // namespace gr::mimo_harq
