// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/pilot_window.h"

namespace gr::mimo_harq {

/// Estimates each layer's channel over a frame.
///
/// A steady turn common to all links is taken out first. What remains is a polynomial in time whose
/// coefficients are smoothed across frequency, each for its own power, so a still channel gets
/// the full benefit of averaging and a moving one is followed.
class LayerEstimator : public Estimator {
public:
    LayerEstimator(const ResourceMap& map, const NoiseField& noise);

    /// Comes before the estimates of a frame.
    void advance(const ReceivedFrame& frame, const std::array<float, kMaxAntennas>& gains);

    float estimate(const PilotGrid& grid) override;
    SymbolChannel channel(int symbol) const override;

    /// As estimate() returns it, but for one symbol. It is larger far from the pilots.
    float noise(int symbol) const { return noise_by_symbol_[symbol]; }
    const PilotWindow& window() const { return window_; }

private:
    /// Fills projected_, and returns each layer's power in it.
    std::array<float, kMaxLayers> project(const TimeFit& fit, int term);
    /// Returns the mean squared error of a link's coefficient.
    float smooth(int term, int spread, const std::array<float, kMaxLayers>& powers);
    int layers() const { return layout_->layers(); }
    int links() const { return map_.format().rx_antennas * layers(); }

    const ResourceMap& map_;
    const NoiseField& noise_;
    PilotRepair repair_;
    PilotWindow window_;
    const FrameLayout* layout_ = nullptr;
    int terms_ = 0;
    /// [symbol][term]: polynomials that are orthonormal over the pilots' times.
    std::vector<std::array<float, kMaxChannelTerms>> basis_;
    std::vector<float> noise_by_symbol_;
    SymbolRows projected_;                                  ///< [link]
    SymbolRows repaired_;                                   ///< likewise, if the noise is coloured
    std::array<SymbolRows, kMaxChannelTerms> coefficients_; ///< [term][link]
};

} // namespace gr::mimo_harq
