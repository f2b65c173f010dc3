// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_task.h"

#include <gnuradio/mimo_harq/detector.h>

namespace gr::mimo_harq {

/// Puts matched filters to a user's detector as y and h: with G = R^H R, h is R and y is R^-H z.
class OwnDetector : public JointDetector {
public:
    /// Rows of zeros bring y and h up to `antennas`.
    OwnDetector(std::unique_ptr<Detector> detector, int antennas)
        : detector_(std::move(detector)), antennas_(antennas)
    {
    }

    void detect(const DetectionTask& task) override;

private:
    void factorise(const MatchedFilter& filter, int element, Sample* y, Sample* h) const;

    std::unique_ptr<Detector> detector_;
    int antennas_;
    std::vector<int> layers_;
    std::vector<int> bits_per_symbol_;
    std::vector<Sample> y_;
    std::vector<Sample> h_;
    std::vector<float> prior_;
    std::vector<float> llr_;
};

} // namespace gr::mimo_harq
