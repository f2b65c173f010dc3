// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/resource_map.h"

#include <memory>

// The weights behind comb_smoother.h, designed on first use.
namespace gr::mimo_harq {

constexpr int kSpreadClasses = 10;

/// Delay spread and SNR, in steps coarse enough to cache the designs.
struct ChannelPrior {
    int spread;
    int snr_step;

    /// E[H(f + distance) conj(H(f))], against unit noise.
    std::complex<double> covariance(int distance) const;
    auto operator<=>(const ChannelPrior&) const = default;
};

ChannelPrior channel_prior(int spread, float snr);

/// Each chunk of columns is a weighted sum of the pilots nearest to it.
struct CombInterpolator {
    static constexpr int kChunkColumns = 16;

    CombInterpolator(Comb comb, int columns, ChannelPrior prior);

    int taps;
    std::vector<int> first_pilot; ///< [chunk]
    SymbolRows weights;           ///< one row: [chunk][tap][column]
    float mean_squared_error = 0;
};

/// Predicts a pilot from `reach` neighbours on each side.
struct NeighbourPredictor {
    NeighbourPredictor(int spacing, int reach, ChannelPrior prior);

    std::vector<Sample> weights; ///< [distance - 1] above; conjugated below
};

std::shared_ptr<const CombInterpolator> comb_interpolator(Comb comb, int columns,
                                                          ChannelPrior prior);
std::shared_ptr<const NeighbourPredictor> neighbour_predictor(int spacing, int reach,
                                                              ChannelPrior prior);

} // namespace gr::mimo_harq
