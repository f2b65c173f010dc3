// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/comb_smoother.h"
#include "estimation/noise_field.h"

#include <map>

namespace gr::mimo_harq {

/// Lets a smoother that expects white noise work on pilots that interference has spoiled.
///
/// Where a pilot is spoiled, in frequency or in direction, the present estimate takes its place.
/// Smoothing and repairing in turn is the EM algorithm for the weighted estimate.
class PilotRepair {
public:
    explicit PilotRepair(const NoiseField& noise) : noise_(noise) {}

    /// Multiplies each pilot's vector by the inverse of the noise's covariance there.
    void weigh(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& out);

    /// The first estimate is a weighted mean of the pilots nearby. Returns the channel's power.
    float start(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& repaired);

    /// As smooth_combs(), from where start() has left `repaired`.
    float smooth(const SymbolRows& pilots, RowSeries rows, Comb comb, int spread, float snr,
                 SymbolRows& repaired, SymbolRows& out);

private:
    /// Matrices across the antennas, as rows [entry][pilot].
    struct Tables {
        SymbolRows weights;
        /// The inverse of the sum of the weights near each pilot.
        SymbolRows normalisers;
        float dimensions = 0; ///< the sum of the weights' traces
    };

    const Tables& tables(Comb comb);
    /// repaired = estimate_ + weights (pilots - estimate_)
    void blend(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& repaired);

    const NoiseField& noise_;
    int revision_ = -1;
    std::map<Comb, Tables> tables_;
    SymbolRows estimate_; ///< [antenna][pilot]
    SymbolRows scratch_;  ///< likewise
};

} // namespace gr::mimo_harq
