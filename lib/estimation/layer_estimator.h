// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/pilot_repair.h"

#include <array>

namespace gr::mimo_harq {

/// Estimates each layer's channel over a frame.
///
/// A steady turn common to all links is taken out first. What remains is a polynomial in time whose
/// coefficients are smoothed across frequency, each for its own power, so a still channel gets
/// the full benefit of averaging and a moving one is followed.
class LayerEstimator : public Estimator {
public:
    LayerEstimator(const ResourceMap& map, const NoiseField& noise);

    float estimate(const PilotGrid& grid) override;
    SymbolChannel channel(int symbol) const override;

    /// How many samples later the last frame's paths arrived with each symbol.
    struct Drift {
        double samples = 0;
        double variance = 0;
    };
    Drift delay_drift() const { return delay_drift_; }

    /// How far the last frame's phase turned with each symbol.
    float rotation() const { return rotation_; }

private:
    void take_pilots(const PilotGrid& grid);
    /// Whether there were any.
    bool replace_hit_pilots();
    const std::vector<SymbolRows>& weighted() const
    {
        return noise_.is_coloured() ? weighted_ : pilots_;
    }
    void measure_rotation();
    float fit_channel();
    /// Fills projected_, and returns each layer's power in it.
    std::array<float, kMaxLayers> project(int term);
    int links() const { return map_.format().rx_antennas * layers_; }

    const ResourceMap& map_;
    const NoiseField& noise_;
    PilotRepair repair_;
    int layers_ = 0;
    int most_terms_;
    int terms_ = 0;
    /// [symbol][term]: polynomials that are orthonormal over the pilot symbols.
    std::vector<std::array<float, kMaxChannelTerms>> basis_;
    std::vector<SymbolRows> pilots_;                        ///< [pilot symbol][link]
    SymbolRows projected_;                                  ///< [link]
    std::array<SymbolRows, kMaxChannelTerms> coefficients_; ///< [term][link]
    std::vector<SymbolRows> weighted_; ///< as pilots_, if the noise is coloured
    SymbolRows repaired_;              ///< as projected_, likewise
    float rotation_ = 0;
    Drift delay_drift_;
};

} // namespace gr::mimo_harq
