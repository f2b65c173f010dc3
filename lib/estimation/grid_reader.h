// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/header_reader.h"
#include "estimation/layer_estimator.h"

namespace gr::mimo_harq {

struct ReaderOptions {
    EstimatorFactory estimator{};
    /// Whether frames keep y and H, beside their matched filter.
    bool keeps_observation = false;
};

/// From a frame in the frequency domain to its grant and its matched filter.
class GridReader {
public:
    GridReader(const ResourceMap& map, const ReaderOptions& options);

    /// As HeaderReader::read.
    bool read_header(const ResourceGrid& grid, ReceivedFrame& frame)
    {
        return header_.read(grid, frame);
    }

    /// Fills the filter of a frame whose header has been read. False if an own estimator fails.
    bool read_data(const ResourceGrid& grid, ReceivedFrame& frame);

    LayerEstimator::Drift delay_drift() const { return built_in_.delay_drift(); }

private:
    void match(const ResourceGrid& grid, const Estimator& estimator, float noise,
               ReceivedFrame& frame) const;

    const ResourceMap& map_;
    bool keeps_observation_;
    HeaderReader header_;
    /// It runs beside an own one too, because it follows the sample clock.
    LayerEstimator built_in_;
    std::unique_ptr<Estimator> own_;
};

} // namespace gr::mimo_harq
