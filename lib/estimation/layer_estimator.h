// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_grid.h"

#include <array>

namespace gr::mimo_harq {

/// Estimates each layer's channel over a frame.
///
/// A phase common to all links is followed first. What remains is a polynomial in time whose
/// coefficients are smoothed across frequency, each for its own power, so a still channel gets
/// the full benefit of averaging and a moving one is followed.
class LayerEstimator : public Estimator {
public:
    explicit LayerEstimator(const ResourceMap& map);

    float estimate(const PilotGrid& grid) override;
    SymbolChannel channel(int symbol) const override;

    /// How many samples later the last frame's paths arrived with each symbol.
    struct Drift {
        double samples = 0;
        double variance = 0;
    };
    Drift delay_drift() const { return delay_drift_; }

private:
    void take_pilots(const PilotGrid& grid);
    void measure_rotation();
    float fit_channel();
    void follow_phase_noise(const PilotGrid& grid);
    int links() const { return map_.format().rx_antennas * layers_; }

    const ResourceMap& map_;
    int layers_ = 0;
    int most_terms_;
    int terms_ = 0;
    /// [symbol][term]: polynomials that are orthonormal over the pilot symbols.
    std::vector<std::array<float, kMaxChannelTerms>> basis_;
    std::vector<SymbolRows> pilots_;                        ///< [pilot symbol][link]
    SymbolRows projected_;                                  ///< [link]
    std::array<SymbolRows, kMaxChannelTerms> coefficients_; ///< [term][link]
    std::vector<float> phase_;                              ///< [symbol]
    Drift delay_drift_;
};

} // namespace gr::mimo_harq
