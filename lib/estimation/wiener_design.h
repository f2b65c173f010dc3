// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_map.h"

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

int snr_step(float snr);

/// Each chunk of columns is a weighted sum of the pilots nearest to it.
struct CombInterpolator {
    static constexpr int kChunkColumns = 16;

    CombInterpolator(Comb comb, int columns, ChannelPrior prior);

    int taps;
    struct Chunk {
        int first_pilot;
        int pattern; ///< away from the band's edges, a few of them repeat
    };
    std::vector<Chunk> chunks;
    SymbolRows weights; ///< [pattern][tap][column]
    float mean_squared_error = 0;
};

constexpr int kMaxNeighbours = 6;

/// Predict a pilot from `reach` neighbours on each side, under each class of delay spread.
struct NeighbourPredictors {
    NeighbourPredictors(int spacing, int reach, int snr_step);

    /// [spread][distance - 1] above; conjugated below.
    std::array<std::array<Sample, kMaxNeighbours>, kSpreadClasses> weights{};
};

std::shared_ptr<const CombInterpolator> comb_interpolator(Comb comb, int columns,
                                                          ChannelPrior prior);
std::shared_ptr<const NeighbourPredictors> neighbour_predictors(int spacing, int reach,
                                                                int snr_step);

} // namespace gr::mimo_harq
