// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/frame_advisor.h"
#include "estimation/layer_estimator.h"
#include "estimation/symbol_tracker.h"
#include "support/workers.h"

#include <deque>

namespace gr::mimo_harq {

struct ReaderOptions {
    EstimatorFactory estimator{};
    /// Whether frames keep y and H, beside their matched filter.
    bool keeps_observation = false;
    int threads = 1; ///< as Workers takes it
    Workers::Use use = Workers::Use::Alone;
};

/// From a frame in the frequency domain to its grant and its matched filter. The noise is made
/// white first, so every detector rejects interference, and every SINR is the true one.
class GridReader {
public:
    GridReader(const ResourceMap& map, const ReaderOptions& options);
    GridReader(const GridReader&) = delete;
    GridReader& operator=(const GridReader&) = delete;

    /// Scales the preamble, and returns the factors by which the other symbols are to be scaled.
    std::array<float, kMaxAntennas> take_preamble(ResourceGrid& grid)
    {
        return gains_ = noise_.measure(grid);
    }

    /// As HeaderReader::read.
    bool read_header(const ResourceGrid& grid, ReceivedFrame& frame)
    {
        return header_.read(grid, frame);
    }

    /// Fills the filter of a frame whose header has been read and whose start is set, and may
    /// change the grid. False if an own estimator fails.
    bool read_data(ResourceGrid& grid, ReceivedFrame& frame);

    const NoiseField& noise() const { return noise_; }
    const HeaderReader& header() const { return header_; }
    PilotWindow::Drift delay_drift() const { return built_in_.window().delay_drift(); }
    /// How far the last frame's phase turned with each symbol.
    float rotation() const { return rotation_; }

private:
    /// For one task of match().
    struct Scratch {
        SymbolRows mixed; ///< [antenna], then [antenna][layer]
        SymbolRows channel;
    };

    ResourceGrid& white(ResourceGrid& grid) { return noise_.is_coloured() ? white_grid_ : grid; }
    /// These return the variance of the noise.
    float estimate(ResourceGrid& grid, Estimator& estimator);
    float estimate_across_gain_step(ResourceGrid& grid);
    void whiten(const ResourceGrid& grid);
    int find_bursts(float noise);
    bool is_still(float noise) const;
    void reject_burst(const Matrices& whitener, ObservationView& view, Scratch& scratch) const;
    void match(const ResourceGrid& grid, float noise, ReceivedFrame& frame);

    const ResourceMap& map_;
    bool keeps_observation_;
    NoiseField noise_;
    HeaderReader header_;
    /// It runs beside an own one too, because it follows the clocks.
    LayerEstimator built_in_;
    std::unique_ptr<Estimator> own_;
    SymbolTracker tracker_;
    FrameAdvisor advisor_;
    std::array<float, kMaxAntennas> gains_{};
    const FrameLayout* layout_ = nullptr;
    SymbolRows pilots_; ///< of that layout, for an own estimator
    int layers_ = 0;
    float rotation_ = 0;
    std::vector<SymbolChannel> channels_;         ///< by symbol, where the steady noise is white
    std::vector<std::optional<Matrices>> bursts_; ///< by symbol: the whitener of one that was hit
    ResourceGrid white_grid_;
    std::deque<SymbolRows> white_terms_;
    std::vector<Scratch> scratch_;
};

} // namespace gr::mimo_harq
